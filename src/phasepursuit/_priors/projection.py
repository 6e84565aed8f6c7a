"""The caller's own set."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasepursuit._priors.base import Prior


@dataclass(frozen=True)
class Projection(Prior):
    """The nearest signal is function(x). Differences show in which directions that is free."""

    function: Callable[[NDArray], ArrayLike]

    def nearest(self, x: NDArray) -> NDArray:
        if x.ndim > 1:
            return np.array([self.nearest(row) for row in x])
        allowed = np.asarray(self.function(x.astype(np.result_type(x, float))))
        if allowed.dtype.kind not in "biufc" or allowed.size != x.size:
            raise ValueError(
                f"A prior's function must return the nearest allowed x, as {x.size:,} numbers, "
                f"but gave shape {allowed.shape} and type {allowed.dtype}."
            )
        if not np.isfinite(allowed).all() and np.isfinite(x).all():
            raise ValueError(
                "A prior's function gave NaN or infinity. It must take any x, with zeros too."
            )
        return (allowed if np.iscomplexobj(x) else allowed.real).ravel().astype(x.dtype)
