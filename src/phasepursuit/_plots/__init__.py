"""Figures and tables. Each draws the numbers of its CSV, and computes none."""
