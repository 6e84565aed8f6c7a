"""The parts of `planning`: what a design is to measure, and how to better it."""
