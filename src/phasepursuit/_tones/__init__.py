"""Tones from intensities, off any grid."""
