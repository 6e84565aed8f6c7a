"""Score every frequency of a grid as one more tone, without iterating.

Let u = Ax for the tones found so far, and b = A v(ω) for a candidate. The intensities of
αu + βb are linear in the entries of the lifted matrix [α, β]ᵀ[ᾱ, β̄]:

    |αu + βb|² = |α|² |u|² + |β|² |b|² + Re(ᾱβ) 2 Re(ūb) − Im(ᾱβ) 2 Im(ūb).

So a linear fit with four unknowns estimates that matrix, and its leading eigenvector, scaled to
fit y, gives α and β. The normal equations of all pairs (u, b) come from a few matrix products.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._models.tones.candidates import Candidates, centred_samples, responses, waves

_OVERSAMPLING = 4  # grid points to a DFT bin
_BLOCK = 2**18  # responses scored at once, which bounds the memory
_TINY = 1e-100  # keeps 0/0 at 0 where the design is blind; its square is still a normal number


class Grid(NamedTuple):
    """Evenly spaced frequencies round the circle, and A v(ω) for each as a row."""

    frequencies: NDArray
    responses: NDArray


def make_grid(A: NDArray, offset: float) -> Grid:
    """The grid that starts at `offset` times its spacing."""
    samples = centred_samples(A.shape[1])
    size = _OVERSAMPLING * samples.size
    frequencies = 2 * np.pi * (np.arange(size) + offset) / size
    padded = np.zeros((size, A.shape[0]), complex)
    padded[samples] = (A * np.exp(1j * frequencies[0] * samples)).T
    return Grid(frequencies, np.fft.ifft(padded, axis=0, norm="forward", out=padded))


def single_tones(y: NDArray, grid: Grid) -> Candidates:
    """The best single tone at each frequency of the grid."""
    power = np.abs(grid.responses) ** 2
    scale, costs = _fit_scale(y, power @ y, np.vecdot(power, power))
    return Candidates(grid.frequencies[:, None], scale[:, None] + 0j, costs)


def add_tone(A: NDArray, y: NDArray, grid: Grid, fits: Candidates, each: int) -> Candidates:
    """Extend every fit in `each` ways, by a tone at each of the lowest dips of its cost."""
    u = (fits.amplitudes[:, None] @ responses(A, waves(fits.frequencies, A.shape[1])))[:, 0]
    blocks = np.array_split(grid.responses, 1 + grid.responses.size // _BLOCK)
    alpha, beta, costs = map(np.hstack, zip(*(_fit_pairs(y, u, b) for b in blocks), strict=True))

    dips = (costs <= np.roll(costs, 1, axis=1)) & (costs <= np.roll(costs, -1, axis=1))
    chosen = np.lexsort((costs, ~dips))[:, :each]
    parent, tone = np.indices(chosen.shape)[0].ravel(), chosen.ravel()
    return Candidates(
        np.column_stack([fits.frequencies[parent], grid.frequencies[tone]]),
        np.column_stack([fits.amplitudes[parent] * alpha[parent, tone, None], beta[parent, tone]]),
        costs[parent, tone],
    )


def _fit_pairs(y: NDArray, u: NDArray, b: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """α, β and the cost for every row of u with every row of b."""
    u_size, b_size = (np.linalg.norm(rows, axis=1, keepdims=True) + _TINY for rows in (u, b))
    u, b = u / u_size, b / b_size
    u_power, b_power = np.abs(u) ** 2, np.abs(b) ** 2
    uu, bb = np.vecdot(u_power, u_power)[:, None], np.vecdot(b_power, b_power)
    ub = u_power @ b_power.T
    # The cross term c = 2ūb, against the two powers, itself and y.
    twice = 2 * u.conj()
    uc, bc = (u_power * twice) @ b.T, twice @ (b_power * b).T
    cc, yc = twice**2 @ (b**2).T / 2, (y * twice) @ b.T
    normal = _stack(
        *(uu, ub, uc.real, -uc.imag),
        *(ub, bb, bc.real, -bc.imag),
        *(uc.real, bc.real, 2 * ub + cc.real, -cc.imag),
        *(-uc.imag, -bc.imag, -cc.imag, 2 * ub - cc.real),
    ).reshape(*ub.shape, 4, 4)
    target = _stack((u_power @ y)[:, None], b_power @ y, yc.real, -yc.imag)
    # The equations are singular where b is parallel to u. Their entries are of order 1/M.
    lifted = np.linalg.solve(normal + 1e-9 / y.size * np.eye(4), target[..., None])[..., 0]

    cross = lifted[..., 2] + 1j * lifted[..., 3]
    angle = np.arctan2(2 * np.abs(cross), lifted[..., 0] - lifted[..., 1]) / 2
    alpha, beta = np.cos(angle), np.sin(angle) * np.exp(1j * np.angle(cross))
    weights = _stack(alpha**2, 1 - alpha**2, alpha * beta.real, alpha * beta.imag)
    energy = np.einsum("...i,...ij,...j", weights, normal, weights)
    scale, costs = _fit_scale(y, np.vecdot(weights, target), energy)
    return scale * alpha / u_size, scale * beta / b_size.T, costs


def _fit_scale(y: NDArray, match: NDArray, energy: NDArray) -> tuple[NDArray, NDArray]:
    """The s that minimises ‖y − s²q‖², and that minimum, given qᵀy and qᵀq."""
    squared = np.maximum(match, 0) / np.maximum(energy, 1e-12 * energy.max() + _TINY)
    return np.sqrt(squared), y @ y - squared * match


def _stack(*entries: NDArray) -> NDArray:
    """The entries along a new last axis. The last of them has the full shape."""
    stacked = np.empty((*entries[-1].shape, len(entries)))
    for index, entry in enumerate(entries):
        stacked[..., index] = entry
    return stacked
