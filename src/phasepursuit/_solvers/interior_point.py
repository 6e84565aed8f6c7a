"""One interior-point method for the steps of B-FPP and of both sparse methods.

With q = |u|², u = Ax and l the tangent of q at z, each of these programs is a case of

    minimise    κ‖x‖² + ‖c‖₁ + Σ (wᵢ²/2ρ + sᵢ)
    subject to  qᵢ + wᵢ − θsᵢ ≤ yᵢ + ε       multiplier αᵢ
                lᵢ + wᵢ + sᵢ ≥ yᵢ − ε        multiplier βᵢ
                sᵢ ≥ 0                       multiplier γᵢ
                x = Vc                       multiplier η

where ρ = 0 means w = 0, θ = 1 shares the slack between both sides, and without atoms V there
is no c. The ℓ₁ norm enters by its dual: |gₚ| ≤ 1 for g = Vᴴη, with multiplier tₚ and cₚ = tₚgₚ.

At the optimum w = ρ(β − α). In a Newton step, each measurement's α, β, γ and s follow from du in
closed form, and each atom's t from dη. That leaves H dx + dη = r₁ and dx − K dη = r₂, with H and K
the size of x however many measurements and atoms there are. Steps are Mehrotra's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._solvers.dense import (
    adjoint,
    cholesky,
    cholesky_solve,
    forward,
    gram,
    inner,
    power,
)
from phasepursuit._solvers.kernel import kernel
from phasepursuit._solvers.pursuit import ProgramFailure


class Program(NamedTuple):
    """In units that put y and ‖x‖ near 1. Matrices are in the real form of `dense`."""

    rows: NDArray  # A
    atoms: NDArray  # Vᴴ, which may have no rows
    y: NDArray
    ridge: float  # κ
    softness: float  # ρ
    sharing: float  # θ
    epsilon: float


def minimise(program: Program, support: NDArray, v: NDArray) -> tuple[NDArray, NDArray, float]:
    """x, c and the cost, for the tangent at Az = `support`. The search for x begins at v."""
    # Long steps are quick but can stray from the curved constraints. Short ones do not.
    for boldness in (0.995, 0.8, 0.3):
        solution, coefficients, cost, error = _follow_path(program, support, v, boldness)
        if error <= 1e-7:
            return solution, coefficients, cost
    raise ProgramFailure(
        "The interior-point method did not converge. Are the weights extreme for this data? "
        "Try their defaults, or backend='cvxpy'."
    )


class _Point(NamedTuple):
    """An iterate or a direction. `room` and `dual` pair up, in the order α, β, γ, t."""

    v: NDArray
    eta: NDArray
    s: NDArray
    room: NDArray  # what each inequality has to spare
    dual: NDArray


class _System(NamedTuple):
    """The Newton system at a point."""

    u: NDArray
    support: NDArray
    g: NDArray
    local: NDArray  # each measurement's eliminated block: see `_eliminate`
    hessian: NDArray  # H, factored
    coupling: NDArray  # K + H⁻¹, factored


@kernel
def _follow_path(
    program: Program, support: NDArray, z: NDArray, boldness: float
) -> tuple[NDArray, NDArray, float, float]:
    count = program.y.size
    point = _first_point(program, z, support)
    best = (z, np.empty(0, np.complex128), np.nan, np.inf)
    for _ in range(int(60 / boldness**2)):
        v, eta, _, room, dual = point
        u, g = forward(program.rows, v), _correlations(program, eta)
        values, cost = _constraints(program, point, u, support, g)
        gap = room @ dual
        system = _factor(program, point, u, support, g)
        predictor = _direction(program, point, system, values, np.zeros(room.size))

        # The gap bounds the cost, once the point is feasible and Newton has nowhere to take it.
        error = max(gap / (cost + 1e-3 * program.ridge + 1e-12), 1e-2 * _largest(predictor.v, 0 * v))
        error = max(error, _largest(values, room))
        if error < best[3]:
            best = (v, dual[3 * count :] * g, cost, error)
        if error <= 1e-10 or not error < 1e4 * best[3] + (best[3] > 1e-7) * 1e300:
            break

        reach = _reach(point, predictor, 1.0)
        centring = max((1 - reach) ** 3, (1 - boldness) ** 2)
        target = centring * gap / room.size - reach * predictor.room * predictor.dual
        step = _direction(program, point, system, values, target)
        length = _reach(point, step, boldness)
        point = _Point(
            _moved(v, step.v, length),
            _moved(eta, step.eta, length),
            _moved(point.s, step.s, length),
            _moved(room, step.room, length),
            _moved(dual, step.dual, length),
        )
    return best


@kernel
def _first_point(program: Program, z: NDArray, support: NDArray) -> _Point:
    """At z, with as much room in each constraint as z misses a typical measurement by."""
    count, atoms = program.y.size, len(program.atoms) // 2
    s, room = np.empty(count), np.ones(3 * count + atoms)
    dual = np.full(room.size, 1 / 3)
    margin = 1e-4
    for i in range(count):
        margin += abs(power(support[i]) - program.y[i]) / count
    for i in range(count):
        excess = power(support[i]) - program.y[i]
        s[i] = max(abs(excess) - program.epsilon, 0.0) + margin
        room[i] = max(program.sharing * s[i] + program.epsilon - excess, margin)
        room[count + i] = s[i] + program.epsilon + excess
        room[2 * count + i] = s[i]
    return _Point(z, np.zeros(z.size), s, room, dual)


@kernel
def _correlations(program: Program, eta: NDArray) -> NDArray:
    return forward(program.atoms, eta) if len(program.atoms) else np.empty(0, np.complex128)


@kernel
def _constraints(
    program: Program, point: _Point, u: NDArray, support: NDArray, g: NDArray
) -> tuple[NDArray, float]:
    """Each inequality as a value that must not be positive, and the cost."""
    count, dual = program.y.size, point.dual
    values = np.empty(dual.size)
    cost = program.ridge * (point.v @ point.v)
    # With w in play, the other two constraints imply s ≥ 0, which would then be degenerate.
    floor = -1.0 if program.softness else 0.0
    for i in range(count):
        y, s, pull = program.y[i], point.s[i], dual[count + i] - dual[i]
        w, tangent = program.softness * pull, 2 * inner(support[i], u[i]) - power(support[i])
        values[i] = power(u[i]) + w - program.sharing * s - y - program.epsilon
        values[count + i] = y - program.epsilon - tangent - w - s
        values[2 * count + i] = floor - s
        cost += w * pull / 2 + s
    for p in range(g.size):
        values[3 * count + p] = (power(g[p]) - 1) / 2
        cost += dual[3 * count + p] * np.sqrt(power(g[p]))
    return values, cost


@kernel
def _eliminate(program: Program, point: _Point) -> NDArray:
    """For each measurement, the symmetric map from (p₁, p₂, e) to (dα, dβ, ds) that solves

        (ρ + d₁) dα − ρ dβ + θ ds = p₁,   (ρ + d₂) dβ − ρ dα + ds = p₂,   θ dα + dβ − d₃ ds = e,

    with d₁ and d₂ the room over α and β, and d₃ γ over its room. No term cancels another.
    """
    count, rho, theta = program.y.size, program.softness, program.sharing
    local = np.empty((6, count))
    for i in range(count):
        d1, d2 = point.room[i] / point.dual[i], point.room[count + i] / point.dual[count + i]
        d3 = point.dual[2 * count + i] / point.room[2 * count + i]
        determinant = rho * (d1 + d2) + d1 * d2
        upper, lower = theta * (rho + d2) + rho, theta * rho + rho + d1
        scale = 1 / (d3 * determinant + theta * upper + lower)
        local[0, i] = scale * (d3 * (rho + d2) + 1)  # dα from p₁
        local[1, i] = scale * (d3 * rho - theta)  # dα from p₂
        local[2, i] = scale * (d3 * (rho + d1) + theta * theta)  # dβ from p₂
        local[3, i] = scale * upper  # dα from e
        local[4, i] = scale * lower  # dβ from e
        local[5, i] = -scale * determinant  # ds from e
    return local


@kernel
def _factor(program: Program, point: _Point, u: NDArray, support: NDArray, g: NDArray) -> _System:
    count, size = program.y.size, point.v.size
    local = _eliminate(program, point)
    even, odd = np.empty(count), np.empty(count, np.complex128)
    for i in range(count):
        a, b = u[i], support[i]
        aa, ab, bb = 2 * local[0, i], -4 * local[1, i], 2 * local[2, i]
        even[i] = 2 * point.dual[i] + aa * power(a) + ab * inner(a, b) + bb * power(b)
        odd[i] = aa * a * a + ab * a * b + bb * b * b
    hessian = gram(program.rows, even, odd)
    for k in range(size):
        hessian[k, k] += 2 * program.ridge
    cholesky(hessian)
    if not g.size:
        return _System(u, support, g, local, hessian, hessian)

    even, odd = np.empty(g.size), np.empty(g.size, np.complex128)
    for p in range(g.size):
        t, room = point.dual[3 * count + p], point.room[3 * count + p]
        even[p], odd[p] = t + t / room * power(g[p]) / 2, t / room * g[p] * g[p] / 2
    coupling = gram(program.atoms, even, odd)
    for k in range(size):
        unit = np.zeros(size)
        unit[k] = 1
        column = cholesky_solve(hessian, unit)
        for j in range(size):
            coupling[k, j] += column[j]
    cholesky(coupling)
    return _System(u, support, g, local, hessian, coupling)


@kernel
def _direction(
    program: Program, point: _Point, system: _System, values: NDArray, target: NDArray
) -> _Point:
    """The Newton step towards room·dual = `target`."""
    count, room, dual = program.y.size, point.room, point.dual
    u, support, g, local = system.u, system.support, system.g, system.local
    # First the multipliers' changes if x and η stood still, and the forces that these leave.
    ddual, ds = np.empty(dual.size), np.empty(count)
    force, pull = np.empty(count, np.complex128), np.empty(g.size, np.complex128)
    for i in range(count):
        j, k = count + i, 2 * count + i
        p1, p2 = values[i] + target[i] / dual[i], values[j] + target[j] / dual[j]
        e = 1 - program.sharing * dual[i] - dual[j] - dual[k]
        e -= (dual[k] * values[k] + target[k]) / room[k]
        ddual[i] = local[0, i] * p1 + local[1, i] * p2 + local[3, i] * e
        ddual[j] = local[1, i] * p1 + local[2, i] * p2 + local[4, i] * e
        ds[i] = local[3, i] * p1 + local[4, i] * p2 + local[5, i] * e
        force[i] = 2 * ((dual[j] + ddual[j]) * support[i] - (dual[i] + ddual[i]) * u[i])
    for p in range(g.size):
        k = 3 * count + p
        ddual[k] = (dual[k] * values[k] + target[k]) / room[k]
        pull[p] = (dual[k] + ddual[k]) * g[p]

    right = _moved(adjoint(program.rows, force), point.v, -2 * program.ridge)
    dv, deta = cholesky_solve(system.hessian, _moved(right, point.eta, -1.0)), point.eta
    if g.size:
        mismatch = _moved(_moved(point.v, dv, 1.0), adjoint(program.atoms, pull), -1.0)
        deta = cholesky_solve(system.coupling, mismatch)
        dv = _moved(dv, cholesky_solve(system.hessian, deta), -1.0)

    du, dg = forward(program.rows, dv), _correlations(program, deta)
    for i in range(count):
        j, k = count + i, 2 * count + i
        p1, p2 = 2 * inner(u[i], du[i]), -2 * inner(support[i], du[i])
        ddual[i] += local[0, i] * p1 + local[1, i] * p2
        ddual[j] += local[1, i] * p1 + local[2, i] * p2
        ds[i] += local[3, i] * p1 + local[4, i] * p2
        ddual[k] = (dual[k] * (values[k] - ds[i]) + target[k]) / room[k]
    for p in range(g.size):
        k = 3 * count + p
        ddual[k] += dual[k] / room[k] * inner(g[p], dg[p])
    droom = np.empty(room.size)
    for k in range(room.size):
        droom[k] = (target[k] - room[k] * ddual[k]) / dual[k] - room[k]
    return _Point(dv, deta, ds, droom, ddual)


@kernel
def _reach(point: _Point, step: _Point, fraction: float) -> float:
    """The step length, at most 1, that goes this fraction of the way to the boundary."""
    steepest = fraction
    for k in range(point.room.size):
        steepest = max(steepest, -step.room[k] / point.room[k], -step.dual[k] / point.dual[k])
    return fraction / steepest


@kernel
def _moved(start: NDArray, direction: NDArray, length: float) -> NDArray:
    return start + length * direction


@kernel
def _largest(first: NDArray, second: NDArray) -> float:
    """max|first + second|."""
    largest = 0.0
    for k in range(first.size):
        largest = max(largest, abs(first[k] + second[k]))
    return largest
