"""What the literal CVXPY programs share. Each program stands in its method's module."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Problem, real_columns
from phasepursuit._methods.common.pursuit import Solution, Step
from phasepursuit._numerics.stopping import ProgramFailure

_ACCURACY: dict[str, dict[str, Any]] = {"SCS": {"eps_abs": 1e-7, "eps_rel": 1e-7}}

_MOSEK_LICENCE_CODES = range(1000, 1030)  # missing, expired, in use, no server, too small, …
_MOSEK_HELP = (
    "A licence is free for academic use and on trial, from https://www.mosek.com/license/request/; "
    "save it as ~/mosek/mosek.lic. Or use solver='CLARABEL', solver='SCS' or backend='native', "
    "which need none."
)


def import_cvxpy() -> ModuleType:
    try:
        import cvxpy
    except ImportError as error:
        raise ImportError(
            "backend='cvxpy' needs CVXPY: pip install cvxpy. backend='native' needs nothing more."
        ) from error
    return cvxpy


def solve_program(program: Any, solver: str) -> float:
    """The optimal value. The solver is always named, or CVXPY would pick an unlicensed MOSEK."""
    cp = import_cvxpy()
    try:
        with _mosek_errors() if solver == "MOSEK" else nullcontext(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            warnings.filterwarnings("ignore", "Initializing a Constant")  # its own, for a 1×1 X
            cp.Problem.register_solve(__name__, _solve_in_stages)
            program.solve(method=__name__, solver=solver)
    except cp.SolverError as error:
        raise ProgramFailure(f"{solver} failed; try backend='native'.") from error
    # An interior-point solver calls five digits inaccurate. SCS says so when it runs out of steps.
    nearly = program.status == cp.OPTIMAL_INACCURATE and solver != "SCS"
    if program.status != cp.OPTIMAL and not nearly:
        raise ProgramFailure(f"{solver} ended as {program.status}; try backend='native'.")
    return float(program.value)


def _solve_in_stages(program: Any, solver: str) -> None:
    """As CVXPY does. But SCS catches Ctrl-C itself, and CVXPY would call that a failure."""
    options = _ACCURACY.get(solver, {})
    data, chain, inverse = program.get_problem_data(solver, solver_opts=dict(options))
    solution = chain.solve_via_data(program, data, True, False, dict(options))
    if solver == "SCS" and solution["info"]["status"] == "interrupted":
        raise KeyboardInterrupt
    program.unpack_results(solution, chain, inverse)


@contextmanager
def _mosek_errors() -> Iterator[None]:
    """MOSEK's own errors as ours. It takes a licence at its first solve, and keeps it."""
    try:
        import mosek
    except ImportError as error:
        raise ImportError(
            f"solver='MOSEK' needs MOSEK: pip install mosek. {_MOSEK_HELP}"
        ) from error
    try:
        yield
    except mosek.Error as error:
        if error.errno not in _MOSEK_LICENCE_CODES:
            raise ProgramFailure(f"MOSEK failed ({error}); try backend='native'.") from error
        raise PermissionError(
            f"solver='MOSEK' found no usable licence ({error.errno!r}). {_MOSEK_HELP}"
        ) from error


class Terms:
    """The paper's symbols as CVXPY expressions, for a program that is compiled once.

    `tangent` is 2 Re(zᴴAᵢx) − zᴴAᵢz, with z a parameter. All is written
    in real numbers, since complex parameters make CVXPY compile again at every solve.

    Conic solvers need data near 1, so y, xᴴAᵢx and `tangent` are in units of mean|y|, and
    `x` is in units of `size`. With a dictionary, `x` is the paper's vector of coefficients.
    """

    def __init__(self, problem: Problem, dictionary: NDArray | None = None) -> None:
        cp = import_cvxpy()
        self._problem, self._dictionary = problem, dictionary
        rows = (problem.columns if dictionary is None else real_columns(problem.A @ dictionary)).T
        self.size = np.sqrt(problem.level / (2 * np.mean(rows**2)))
        self.y = problem.y / problem.level
        self.x = cp.Variable(rows.shape[1])
        unit_rows = rows * self.size / np.sqrt(problem.level)
        u = cp.Variable(len(rows))  # Ax as a variable, so that A enters the program only once
        self._definitions = [u == unit_rows @ self.x]
        self._real, self._imaginary = real, imaginary = u[0::2], u[1::2]
        self._support = cp.Parameter((3, self.y.size))  # Re Az, Im Az, |Az|²
        cross = cp.multiply(self._support[0], real) + cp.multiply(self._support[1], imaginary)
        self.tangent = 2 * cross - self._support[2]

    def quadratic_at_most(self, bound: Any) -> Any:
        """xᴴAᵢx ≤ boundᵢ, as one cone each: CVXPY would make two of a sum of two squares."""
        cp = import_cvxpy()
        return cp.SOC(bound + 1, cp.vstack([2 * self._real, 2 * self._imaginary, bound - 1]))

    def l1_norm(self) -> Any:
        """Σ|xₚ| over the complex entries."""
        cp = import_cvxpy()
        return cp.sum(cp.norm(cp.vstack([self.x[0::2], self.x[1::2]]), axis=0))

    def step(self, cost: Any, constraints: list[Any], solver: str, unit: float) -> Step:
        """The step that minimises `cost`, which is in units of `unit`."""
        cp = import_cvxpy()
        program = cp.Problem(cp.Minimize(cost), constraints + self._definitions)

        def solve_around(z: NDArray, field: NDArray) -> Solution:
            u = field / np.sqrt(self._problem.level)
            self._support.value = np.array([u.real, u.imag, np.abs(u) ** 2])
            value = unit * solve_program(program, solver)
            x = self._problem.unpack(self.size * self.x.value)
            if self._dictionary is None:
                return Solution(x, value)
            return Solution(self._dictionary @ x, value, x)

        return solve_around
