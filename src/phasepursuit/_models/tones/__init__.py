"""Tones from intensities, off any grid: the `model`, and the `beam` search that starts it."""
