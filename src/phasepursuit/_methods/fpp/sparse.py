"""What both sparse methods share: x = Vc for a dictionary V and a sparse c."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem, real_columns
from phasepursuit._methods.common.pursuit import Solution, Step
from phasepursuit._numerics import interior_point
from phasepursuit._numerics.newton_system import Program
from phasepursuit._starts import starts

MAX_ENTRIES = 2**24


def over_dictionary(problem: Problem, dictionary: NDArray) -> Problem:
    """The problem whose unknown is c."""
    rows, atoms = dictionary.shape
    if rows != problem.length:
        mend = "transpose it" if atoms == problem.length else "give it one for each column of A"
        raise ValueError(f"dictionary has {rows} rows, but must have {problem.length}; {mend}.")
    if atoms * problem.y.size > MAX_ENTRIES:
        raise ValueError(
            f"dictionary has {atoms:,} atoms; with {problem.y.size:,} measurements the sparse "
            f"methods take {MAX_ENTRIES // problem.y.size:,}. Use fewer, or method 'auto'."
        )
    coded = replace(problem, A=problem.A @ dictionary)
    if not coded.gain:
        raise ValueError("A @ dictionary is zero: no measurement sees any atom. Change either.")
    return coded


def start(problem: Problem, coded: Problem, dictionary: NDArray, x0: starts.Start) -> NDArray:
    """The starting signal. Named starts are found among the coefficients, as the paper's z is."""
    if isinstance(x0, str) or x0.size == coded.length != problem.length:
        z = dictionary @ starts.resolve(coded, x0)
        if isinstance(x0, str):  # coherent atoms add up, so the norm of c says little
            z *= np.sqrt(problem.level / (np.mean(np.abs(problem.forward(z)) ** 2) or 1))
        return z
    return starts.resolve(problem, x0)


def sensitivity(coded: Problem) -> float:
    """Half of ‖∂|Ax|²/∂cₚ‖ for a typical atom. It converts between the units of y and of c."""
    return float(np.sqrt(coded.y.size * coded.level * coded.gain))


def native_step(
    problem: Problem,
    dictionary: NDArray,
    sparsity: float,
    penalty: float,
    *,
    least_squares: bool = False,
    sharing: float = 0.0,
    epsilon: float = 0.0,
) -> Step:
    """The step that minimises sparsity·‖c‖₁ + penalty·Σs, plus ‖w‖² for `least_squares`."""
    # In an orthonormal basis Q of the range of AV, the system has at most min(M, N, P) unknowns.
    coded = replace(problem, A=problem.A @ dictionary)
    Q = coded.whitened()[0].A * np.sqrt(problem.y.size)
    unit, root = penalty * problem.level, np.sqrt(problem.level)
    atoms = Q.conj().T @ coded.A / problem.y.size * (unit / sparsity / root)
    program = Program(
        columns=real_columns(Q),
        atoms=real_columns(atoms.conj().T),
        y=problem.y / problem.level,
        ridge=0.0,
        softness=penalty / (2 * problem.level) if least_squares else 0.0,
        sharing=sharing,
        epsilon=epsilon / problem.level,
    )

    minimise = interior_point.minimiser(program)

    def step(z: NDArray, u: NDArray) -> Solution:
        support = u / root
        nearest = problem.pack(support @ Q.conj() / problem.y.size)
        _, scaled, cost = minimise(support, nearest)
        coefficients = scaled * unit / sparsity
        return Solution(dictionary @ coefficients, unit * cost, coefficients)

    return step


def atoms_in_use(atoms: NDArray, coefficients: NDArray) -> NDArray:
    """Their indices, the largest contribution first."""
    weights = np.abs(coefficients) * np.linalg.norm(atoms, axis=0)
    return np.argsort(-weights)[: np.count_nonzero(weights > 1e-4 * weights.max())]


def with_support(estimate: Estimate, dictionary: NDArray) -> Estimate:
    """Note the atoms in use: the error bars count those as the unknowns, not all of x."""
    if estimate.coefficients is None:
        return estimate
    return replace(estimate, basis=dictionary[:, atoms_in_use(dictionary, estimate.coefficients)])
