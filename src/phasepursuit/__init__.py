"""Recover a signal x from noisy intensities y ≈ |A x|², and say how far to trust it.

The names in ``__all__`` are the public interface. Modules that start with an underscore are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from phasepursuit import bounds, model, operators, planning
    from phasepursuit._core.doubts import TrustWarning
    from phasepursuit._fit_function import FitResult, fit
    from phasepursuit._harmonics import Tones, harmonics
    from phasepursuit._result import Result, Results
    from phasepursuit._solve import solve, solve_many
    from phasepursuit._wavefront import Wavefront, wavefront
    from phasepursuit.operators import CodedDiffraction

__all__ = [
    "CodedDiffraction",
    "FitResult",
    "Result",
    "Results",
    "Tones",
    "TrustWarning",
    "Wavefront",
    "bounds",
    "fit",
    "harmonics",
    "model",
    "operators",
    "planning",
    "solve",
    "solve_many",
    "wavefront",
]

# Imported on first use, so that a job or a command pays only for what it calls.
_HOMES = {
    "CodedDiffraction": "operators",
    "FitResult": "_fit_function",
    "Result": "_result",
    "Results": "_result",
    "Tones": "_harmonics",
    "TrustWarning": "_core.doubts",
    "Wavefront": "_wavefront",
    "fit": "_fit_function",
    "harmonics": "_harmonics",
    "solve": "_solve",
    "solve_many": "_solve",
    "wavefront": "_wavefront",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    elif name in __all__:
        value = import_module(f"{__name__}.{name}")
    elif name == "SNAKEFILE":  # for another Snakefile to use, wherever the package is installed
        value = str(import_module(f"{__name__}._studies.home").HOME / "Snakefile")
    elif name == "__version__":
        value = import_module("importlib.metadata").version(__name__)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "SNAKEFILE", "__version__"]
