"""Invert the Fisher matrix of any parametrisation of x.

With u = Ax and B = ∂u/∂p for real parameters p, the intensities have the Jacobian
J = 2 Re(diag(ū) B). Under white Gaussian noise the Fisher matrix is JᵀJ/σ², and the paper's G
is Jᵀ/2.
"""

import numpy as np
from numpy.typing import NDArray


class UnidentifiableError(ValueError):
    """The measurements cannot determine the parameters, so no finite bound exists."""


def inverse_fisher(u: NDArray, B: NDArray, null: NDArray | None) -> NDArray:
    """The pseudo-inverse of JᵀJ, given that `null` alone may lie in its null space.

    A cut-off on small eigenvalues would drop whatever the design cannot see, and so *shrink* the
    bound of a bad design. Here the known direction is pinned by one more row of J, and any rank
    deficit that remains is an error.
    """
    terms = 2 * u.conj()[:, None] * B
    # Columns are scaled by their size before cancellation, so the rank does not depend on the
    # parameters' units, and a column of rounding errors is not mistaken for information.
    scales = np.linalg.norm(terms, axis=0)
    scales[scales == 0] = 1
    jacobian = terms.real / scales
    if null is not None and null.any():
        jacobian = np.vstack([jacobian, _unit(null * scales)])
    _, singular, right = np.linalg.svd(np.linalg.qr(jacobian, mode="r"), full_matrices=False)
    deficit = B.shape[1] - np.count_nonzero(singular > 1e-11)
    if deficit:
        besides = "" if null is None else ", besides the global phase,"
        raise UnidentifiableError(
            f"The design cannot identify x: of the {B.shape[1]} real directions, {deficit}"
            f"{besides} leave the {u.size} intensities unchanged to first order. "
            "Add measurements, or vary them more."
        )
    factor = right.T / singular / scales[:, None]
    if null is not None:
        factor -= np.outer(_unit(null), _unit(null) @ factor)
    return factor @ factor.T


def _unit(vector: NDArray) -> NDArray:
    return vector / np.linalg.norm(vector)
