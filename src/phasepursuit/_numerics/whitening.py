"""Make the columns of a matrix orthonormal."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack


def whitener(matrix: NDArray, floor: float, condition: float = 1e6) -> NDArray:
    """W for which `matrix @ W` has orthonormal columns, so that WWᴴ inverts the Gram matrix.

    W leaves out the directions whose singular values are below `floor`. A Gram matrix of about
    this `condition` number or less is inverted the quick way.
    """
    gram = matrix.conj().T @ matrix
    is_complex = gram.dtype.kind == "c"
    triangle, failed = (lapack.zpotrf if is_complex else lapack.dpotrf)(gram)
    if not failed:
        inverse = (lapack.ztrtri if is_complex else lapack.dtrtri)(triangle, overwrite_c=True)[0]
        # Cholesky is ten times as quick as the SVD, but loses twice the digits.
        growth = np.abs(inverse).max()
        if growth**2 * gram.trace().real < condition and growth * floor * len(gram) < 1:
            return inverse
    _, singular, right = np.linalg.svd(np.linalg.qr(matrix, mode="r"), full_matrices=False)
    seen = singular > floor
    return right[seen].conj().T / singular[seen]
