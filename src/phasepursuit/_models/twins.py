"""Detect designs under which every signal has a twin with the same intensities, or rows repeat.

The Fisher matrix sees only the neighbourhood of x, so it cannot reveal a distant twin.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.design import Design
from phasepursuit.model.signals import random_signal

_CONJUGATE = (
    "The design is ambiguous: x and its complex conjugate give the same intensities, as with any "
    "real A. If x is real, say so with real=True; otherwise add complex measurements."
)
_MIRRORED = (
    "The design is ambiguous: x and its mirror image (reversed and conjugated) give the same "
    "intensities, as with plain Fourier magnitudes. Add measurements through random masks."
)
_CONJUGATE_FIELD = (
    "The design is ambiguous: another signal gives the conjugate of the field Ax, and so the same "
    "intensities, as with one plane of an image. Add a plane, or measurements of another kind."
)


def find_twin(
    A: Design, *, real: bool = False, inverse: Callable[[NDArray], NDArray] | None = None
) -> str | None:
    """The ambiguity of A in plain words, or None if a random signal shows none.

    A left `inverse` of A shows one kind more.
    """
    if A.shape[1] == 1:
        return None
    probe, conjugate, mirrored = _probes(A.shape[1], real, A.dtype)
    field = A @ probe
    magnitudes = np.abs(field)
    margin = 1e-8 * (magnitudes @ magnitudes)  # admits a design that was saved with five digits
    twins = [(mirrored, _MIRRORED)] if real else [(conjugate, _CONJUGATE), (mirrored, _MIRRORED)]
    if inverse and not real and A.shape[0] > A.shape[1]:
        twins.append((inverse(field.conj()).astype(probe.dtype), _CONJUGATE_FIELD))
    for twin, words in twins:
        change = np.abs(A @ twin) - magnitudes
        if change @ change < margin:
            return words
    return None


def find_repeats(A: Design) -> NDArray | None:
    """A label for each row, equal for those that are equal but for a phase, if a tenth repeat."""
    magnitudes = np.abs(A @ _probes(A.shape[1], False, A.dtype)[0])
    order = magnitudes.argsort()
    ranked = magnitudes[order]
    differs = ranked[1:] - ranked[:-1] > 1e-12 * ranked[1:]
    if np.count_nonzero(differs) > 0.9 * differs.size - 1:
        return None
    labels = np.zeros(order.size, int)
    labels[order[1:]] = differs.cumsum()
    return labels


@lru_cache(maxsize=1)
def _probes(length: int, real: bool, kind: np.dtype) -> tuple[NDArray, NDArray, NDArray]:
    probe = random_signal(length).real + 0j if real else random_signal(length)
    probe = probe.astype(np.result_type(kind, np.complex64))
    return probe, probe.conj(), probe[::-1].conj()
