"""Search with some count of entries, settle which are free, and then learn the noise on those."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phasepursuit._core.problem import Estimate, Problem, ending
from phasepursuit._fit.learning import Solution, learn
from phasepursuit._fit.minima import Outcome
from phasepursuit._fit.search import Limits, search
from phasepursuit._methods.advice import advice
from phasepursuit._methods.priors import trust
from phasepursuit._methods.priors.entries import Choice, Dress, settled
from phasepursuit._models.assembly import PARTS, Assembled
from phasepursuit._models.base import Model
from phasepursuit._models.constrained import reflections
from phasepursuit._models.constrained.model import Constrained, Setting
from phasepursuit._models.constrained.searched import Searched
from phasepursuit._models.constrained.spaces import space_for
from phasepursuit._models.wrapped import Subset
from phasepursuit._noise import faults
from phasepursuit._noise.detector import Detector, Request
from phasepursuit._noise.models import Poisson
from phasepursuit._priors.joint import Named
from phasepursuit._starts import starts

_READINGS_AN_ENTRY = 8, 6, 16  # for the counts of isolated entries that are tried, in turn
_MARGIN = 1.2  # of an outline's area over the least that a survey finds to hold the specimen
_STARTS = {"isolated": 3, "stated": 9, "extended": 8}  # for each count
_SEARCH_STEPS = 12  # of a descent that only ranks the starts


class Asked(NamedTuple):
    """The caller's options."""

    nonzeros: int | None
    calibrate: tuple[str, ...]
    x0: starts.Start | None
    max_starts: int | None
    max_iter: int
    tol: float | None


def setting_of(
    problem: Problem,
    named: Named,
    nonzeros: int | None,
    dictionary: NDArray | None,
    calibrate: tuple[str, ...],
) -> Setting | None:
    """If there is a prior."""
    setting = Setting.of(problem.whole, named, dictionary) if named else None
    if nonzeros is not None:
        if setting is None or setting.prior.selection is None:
            raise ValueError(
                "nonzeros counts the entries of prior='sparse' or 'compact'; pass one."
            )
        if nonzeros > (length := setting.design.length):
            raise ValueError(f"nonzeros is {nonzeros:,}, but there are only {length:,} entries.")
    if setting and (set(calibrate) & set(PARTS) or getattr(problem.instrument, "modes", 1) > 1):
        raise ValueError(
            "A probe, its modes, positions and a pupil are fitted only without a prior. Fit them "
            "first, and then pass them in A."
        )
    return setting


def signal_of(setting: Setting) -> Callable[[Problem], Model]:
    return lambda _: Constrained(setting)


def solve(
    setting: Setting,
    build: Callable[..., Assembled],
    asked: Asked,
    problem: Problem,
    request: Request,
) -> Estimate:
    """`build` assembles the caller's model round the signal that its `signal_of` gives."""

    def dress(signal: Model) -> Model:
        return build(signal_of=lambda _: signal).model

    choice, outcome = _searched(problem, setting, dress, request, asked)
    choice, solution = _learnt(choice, request, asked, problem.rng)
    # The weights of the noise show weak entries that the first guess at it hid, and the reverse.
    if choice.fit.model.dense:
        better = settled(choice, asked.nonzeros)
        if not np.array_equal(better.values != 0, choice.values != 0):
            choice, solution = _learnt(
                Choice.at(setting, dress, request.detector, better.values, better.own),
                request,
                asked,
                problem.rng,
            )
    fit, assembled = choice.fit, build(signal_of=lambda _: choice.signal)
    solution = solution._replace(fit=fit)
    doubts = (
        *trust.layout_doubts(problem, setting),
        *trust.doubts(choice, outcome, problem.real, asked.nonzeros),
    )
    return Estimate(
        fit.model.estimate(fit.point) + 0j,
        ending(fit.converged),
        np.array(fit.costs),
        coefficients=None if setting.dictionary is None else choice.values + 0j,
        doubts=doubts or (*advice(solution, assembled.layout, asked.calibrate, None),),
        findings=trust.findings(choice, outcome),
        has_own_phase=not setting.ignores_phase or setting.prior.real,
        solution=solution,
        assembled=assembled,
    )


def _searched(
    problem: Problem, setting: Setting, dress: Dress, request: Request, asked: Asked
) -> tuple[Choice, Outcome]:
    """The first choice that its search vouches for, or else the best."""
    detector, prior, rng = _provisional(request), setting.prior, problem.rng
    nonzeros = asked.nonzeros
    y, present = detector.signal, ~detector.outliers
    places = np.arange(y.size) if problem.places is None else problem.places
    is_open = prior.selection is not None and nonzeros is None
    kind = "extended" if prior.extended else "isolated" if is_open else "stated"
    limits = Limits(asked.max_starts or _STARTS[kind], min(_SEARCH_STEPS, asked.max_iter), 0.0)
    given = None if asked.x0 is None else setting.coefficients_of(starts.resolve(problem, asked.x0))
    found: list[tuple[Choice, Outcome]] = []
    for signal in _attempts(setting, y[present], places[present], nonzeros, rng):
        model = (
            signal
            if present.all() and problem.places is None
            else Subset(signal, places[present], setting.design.y.size)
        )
        start = None
        if given is not None:
            given = prior.nearest(given.real if setting.design.real else given + 0j)
            kept = prior.selection.free(given, signal.count) if prior.selection else True
            start = signal.packed(given * kept)
        (outcome,) = search(model, y[present][None], None, start, limits, rng)
        values = signal.consensus(outcome.best.point, outcome.ends)
        if setting.pattern is not None and prior.selection is not None:
            values = setting.pattern.in_the_middle(values)
        choice = Choice.at(setting, dress, detector, values, None)
        if trust.is_vouched_for(outcome):
            return settled(choice, nonzeros), outcome
        if not prior.extended:  # with an entry more or less, the next search may see it fit closely
            choice = settled(choice, nonzeros)
        found.append((choice, outcome))
        given = None if prior.extended else min(found, key=lambda pair: pair[0].score)[0].values
    if prior.extended:  # misfit would favour speckle
        choice, outcome = min(found, key=lambda pair: trust.spread(pair[1]))
        return settled(choice, nonzeros), outcome
    return min(found, key=lambda pair: pair[0].score)


def _attempts(
    setting: Setting, y: NDArray, places: NDArray, nonzeros: int | None, rng: np.random.Generator
) -> Iterator[Searched]:
    """The models to search, the likeliest first."""
    prior, length = setting.prior, setting.design.length
    if not prior.extended:
        guesses = (min(math.ceil(y.size / each), length) for each in _READINGS_AN_ENTRY)
        counts = [nonzeros or length] if nonzeros or not prior.selection else guesses
        yield from (Searched(setting, count) for count in dict.fromkeys(counts))
        return
    whole, present = np.zeros(setting.design.y.size), np.zeros(setting.design.y.size, bool)
    whole[places], present[places] = y, True
    space = space_for(setting.design, setting.pattern, whole, present)
    for weak_phase in (False,) if prior.parts else (True, False):
        area = nonzeros or math.ceil(_MARGIN * reflections.survey(space, prior, weak_phase, rng))
        yield Searched(setting, min(area, length), weak_phase)


def _provisional(request: Request) -> Detector:
    """Until the noise is learnt: that of photons, without the values that are no readings."""
    detector = request.detector
    if request.outliers:
        signed, marked = faults.unwrapped(detector.y), faults.markers(detector.y)
        if signed is not None:
            detector = replace(detector, y=signed)
        elif marked is not None:
            detector = replace(detector, y=detector.y * ~marked, outliers=marked)
    sizes = np.abs(detector.excess)
    return replace(detector, noise=Poisson(float(np.median(sizes) or sizes.mean() or 1.0)))


def _learnt(
    choice: Choice, request: Request, asked: Asked, rng: np.random.Generator
) -> tuple[Choice, Solution]:
    model = choice.fit.model
    tol = Limits.usual(model, choice.fit.means.size).tol if asked.tol is None else asked.tol
    (solution,) = learn(model, [request], choice.fit.point, Limits(1, asked.max_iter, tol), rng)
    fit, learnt = solution.fit, choice.with_fit(solution.fit)
    if fit.means.size < choice.fit.means.size:  # readings were found to be none
        kept = np.flatnonzero(np.isin(_places(request.detector), fit.detector.places))
        dress = choice.dress
        learnt = replace(
            learnt, dress=lambda signal: Subset(dress(signal), kept, choice.fit.means.size)
        )
    if not choice.signal.prior.parts:
        return learnt, solution
    # The descent may have pressed entries against the prior's bounds, where they are not free.
    pruned = learnt.moved_to(learnt.values)
    return pruned.with_fit(replace(pruned.fit, costs=fit.costs, reached=fit.reached)), solution


def _places(detector: Detector) -> NDArray:
    return np.arange(detector.y.size) if detector.places is None else detector.places
