"""The measurement model y = |A x|² + n: designs, test signals, noise, and errors."""

from phasepursuit.model.designs import gaussian_design, masked_fourier_design, random_masks
from phasepursuit.model.errors import align, amplitude_error, phase_error, squared_error
from phasepursuit.model.noise import add_noise, noise_level, quantise
from phasepursuit.model.signals import harmonic_signal, random_signal, vandermonde

__all__ = [
    "add_noise",
    "align",
    "amplitude_error",
    "gaussian_design",
    "harmonic_signal",
    "masked_fourier_design",
    "noise_level",
    "phase_error",
    "quantise",
    "random_masks",
    "random_signal",
    "squared_error",
    "vandermonde",
]
