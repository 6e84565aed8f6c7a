"""Effects that filter each frame of intensities, as a periodic image."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from phasepursuit._models.calibration.effect import Action, Effect
from phasepursuit._models.calibration.layout import Layout


class _Filter(Effect):
    """The transfer function is exp(Σ value·exponent)."""

    exponents: NDArray  # C of them, each with the shape of a frame's half spectrum

    def __init__(self, layout: Layout) -> None:
        if layout.frame_shape is None:
            raise ValueError(
                f"A {self.name} acts on frames, but A has none. Use one of pp.operators, or pass "
                "groups= that number the frames, in the shape of their stack."
            )
        self._shape, self._frame = layout.frame_shape, layout.frame_shape[1:]
        self._axes = tuple(range(-len(self._frame), 0))
        sides = [*map(fft.fftfreq, self._frame[:-1]), fft.rfftfreq(self._frame[-1])]
        self.frequencies = np.array(np.meshgrid(*sides, indexing="ij"))  # in cycles a pixel

    def act(self, means: NDArray, values: NDArray) -> Action:
        spectra = self._spectra(means)
        exponents = self.exponents.astype(spectra.dtype)
        transfer = np.exp(np.tensordot(values.mT, exponents, 1))
        spectra *= transfer
        return Action(
            self._frames(spectra),
            lambda: self._frames(spectra[:, None] * exponents[:, None]),
            forward=lambda changes: self._frames(self._spectra(changes) * transfer),
            backward=lambda slopes: self._frames(self._spectra(slopes) * transfer.conj()),
        )

    def _spectra(self, rows: NDArray) -> NDArray:
        return fft.rfftn(rows.reshape(*rows.shape[:-1], *self._shape), axes=self._axes)

    def _frames(self, spectra: NDArray) -> NDArray:
        frames = fft.irfftn(spectra, self._frame, self._axes)
        return frames.reshape(*frames.shape[: -len(self._shape)], -1)


class Shift(_Filter):
    """Each frame moves along each axis, in pixels. The mean is zero, if x could mimic it."""

    name = "shift"
    symptom = "the frames were shifted against each other"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        assert layout.frames is not None
        self.groups, self.averages_zero = layout.frames, layout.can_move
        self.exponents, self.parameters = -2j * np.pi * self.frequencies, len(self._frame)

    def report(self, values: NDArray) -> NDArray:
        return values.T


class Blur(_Filter):
    """All frames are blurred alike, with a variance in pixels² along each axis.

    One more parameter changes the kernel's shape but not its variance. At zero the transfer
    function is a Gaussian, as under partial coherence. At the variance, the kernel is the discrete
    Gaussian, as when charge spreads between pixels.
    """

    name = "blur"
    symptom = "the frames were blurred, by the detector or by partial coherence"

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        continuous = -2 * (np.pi * self.frequencies) ** 2
        discrete = -2 * np.sin(np.pi * self.frequencies) ** 2
        self.exponents = np.array([*continuous, (discrete - continuous).sum(axis=0)])
        self.groups, self.parameters = layout.whole, len(self.exponents)

    def report(self, values: NDArray) -> NDArray:
        """The standard deviation along each axis. It is negative if the frames are too sharp."""
        variances = values[:-1, 0]
        return np.sign(variances) * np.sqrt(np.abs(variances))
