"""Instruments as SciPy linear operators, which are applied and never stored.

Signals and readings are flat vectors in C order. An instrument's `signal_shape` and `frame_shape`
give their layouts. Lengths may be in any one unit. Operators compose with ``@``.
"""

from phasepursuit.operators._coded import CodedDiffraction
from phasepursuit.operators._far_field import FarField
from phasepursuit.operators._optics import FourierPtychography, Propagation, ThroughFocus
from phasepursuit.operators._ptychography import Ptychography
from phasepursuit.operators._spectrogram import Spectrogram
from phasepursuit.operators._support import Support

__all__ = [
    "CodedDiffraction",
    "FarField",
    "FourierPtychography",
    "Propagation",
    "Ptychography",
    "Spectrogram",
    "Support",
    "ThroughFocus",
]
