from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import phasepursuit as pp
from phasepursuit import model, planning
from phasepursuit._planning import choice

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.default_rng(0)
FRESH = model.gaussian_design(60, 5, seed=9)


def gain(before, after, signals=FRESH, **options):
    """In dB of the bound, under one noise."""
    old, new = (planning.expected_error(A, signals, sigma=1, **options) for A in (before, after))
    return 10 * np.log10(old / new)


def test_the_expected_error_is_the_public_bound_over_the_energy():
    A, x = model.gaussian_design(30, 5), FRESH[0]
    means, energy = abs(A @ x) ** 2, np.vdot(x, x).real
    for level, sigma in (
        ({"sigma": 2}, 2),
        ({"snr_db": 30}, model.noise_level(means, 30)),
        ({"photons": 50}, np.sqrt(means * means.mean() / 50)),
    ):
        wanted = np.trace(pp.bounds.complex_signal(A, x, sigma)) / energy
        assert planning.expected_error(A, x, **level) == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "needed"), [("snr_db", planning.needed_snr), ("photons", planning.needed_photons)]
)
def test_the_needed_level_gives_the_target_when_solved(probes, key, needed):
    A = probes(30, 5)
    solved = planning.simulate(A, trials=100, **{key: needed(A, 1e-3)})
    assert solved.outages == 0
    assert 10 * np.log10(solved.error) == pytest.approx(-30, abs=0.5)


def test_a_design_that_cannot_work_says_so(probes):
    with pytest.warns(pp.TrustWarning, match="too few"):
        assert planning.expected_error(probes(8, 5)) == np.inf
    real = RNG.standard_normal((30, 5))
    assert 10 < planning.simulate(real).outages < 30  # half end at the conjugate
    with pytest.warns(pp.TrustWarning, match="ended at a wrong signal"):
        planning.select(real, 30)


@pytest.mark.parametrize("bits", [40, 6, 2])
def test_phase_shifters_gain_and_keep_their_levels(probes, bits):
    A = probes(18, 5, bits)
    better = planning.optimise(A)
    assert_allclose(abs(better), 1)
    assert bits == 40 or np.allclose(better ** (2**bits), -1)
    assert gain(A, better) > 0.7


@pytest.mark.parametrize(
    "A",
    [
        RNG.integers(2, size=(24, 8)),
        RNG.uniform(0.3, 1, (20, 5)),
        RNG.standard_normal((20, 5)) * (RNG.random((20, 5)) < 0.9),
        model.gaussian_design(20, 5),
    ],
    ids=["on and off", "grey", "real", "complex"],
)
def test_no_probe_gains_power_or_leaves_its_range(A):
    real = np.isrealobj(A)
    better = planning.optimise(A, real=real, snr_db=40)
    assert np.isrealobj(better) == real
    assert (np.linalg.norm(better, axis=1) <= np.linalg.norm(A, axis=1) + 1e-12).all()
    if A.dtype.kind == "i":
        assert_allclose(np.sort(better), np.sort(A))
    elif real and A.min() >= 0:
        assert A.min() <= better.min() <= better.max() <= A.max()
    else:
        assert not better[A == 0].any()
    assert gain(A, better, None, real=real) > 0.3


def test_masks_stay_masks_whether_as_an_operator_or_as_a_matrix():
    masks = model.random_masks((5, 5), 1)
    A = model.masked_fourier_design(25, 5, 1)
    better = planning.optimise(A)
    assert_allclose(better @ FRESH[0], pp.CodedDiffraction(better[::5]) @ FRESH[0])
    assert_allclose(np.linalg.norm(better, axis=1), np.linalg.norm(A, axis=1))
    assert gain(A, better) > 0.3
    assert_allclose(planning.optimise(pp.CodedDiffraction(masks)), better[::5])


def test_near_a_known_signal_the_gain_is_large_and_comes_with_a_warning(probes):
    A, x = probes(32, 8), model.random_signal(8)
    with pytest.warns(pp.TrustWarning, match="never blind") as issued:
        better = planning.optimise(A, x, near=True)
    assert [warning.filename for warning in issued] == [__file__]
    old, new = (planning.simulate(B, x, sigma=0.5, near=True, trials=20) for B in (A, better))
    assert new.outages == 0
    assert new.error < old.error / 4


def test_by_default_a_known_signal_leaves_the_design_safe(probes, monkeypatch):
    monkeypatch.setattr(choice, "_SHARES_OF_OTHERS", [0])  # which has twins, and must be refused
    monkeypatch.setattr(choice, "_SCREENING_TRIALS", 12)
    A, x = probes(32, 8), model.random_signal(8)
    assert planning.simulate(planning.optimise(A, x), x, trials=20).outages == 0


def test_a_design_that_does_worse_when_solved_is_not_returned(probes, monkeypatch):
    A = probes(20, 5)
    monkeypatch.setattr(choice, "descend", lambda *_: A[:1].repeat(20, axis=0))
    with pytest.warns(pp.TrustWarning, match="the given one is returned"):
        assert_allclose(planning.optimise(A), A)


def test_a_lower_bound_does_not_excuse_more_outages_or_a_larger_error():
    before = planning.Simulation(error=1, bound=1, outages=0, trials=200)
    after = replace(before, error=0.5, bound=0.5)
    changes = {"outages": 1}, {"error": 1.05}, {"outages": 3}, {"error": 1.3}
    verdicts = [choice._is_better(replace(after, **each), before) for each in changes]
    assert verdicts == [True, True, False, False]


def test_select_beats_the_best_of_20_random_choices(probes):
    A, rng = probes(60, 5), np.random.default_rng(0)
    kept = planning.select(A, 20)
    assert kept.tolist() == sorted(set(kept))
    assert kept.size == 20
    assert min(gain(A[rng.permutation(60)[:20]], A[kept]) for _ in range(20)) > 0


def test_frames_and_groups_are_chosen_whole_and_dim_ones_left_out():
    masks = model.random_masks((6, 5)) * np.array([[0.1], [1], [1], [0.1], [1], [1]])
    A = pp.CodedDiffraction(masks)
    assert planning.select(A, 4).tolist() == [1, 2, 4, 5]
    assert "".join(planning.select(A @ np.eye(5), 4, groups=np.repeat([*"abcdef"], 5))) == "bcef"


def test_too_few_probes_for_any_signal_are_chosen_for_tones(probes, monkeypatch):
    monkeypatch.setattr("phasepursuit._planning.trials._MOST_TRIALS", 10)
    A = probes(14, 8) * np.resize([1, 1, 0.1], 14)[:, None]
    tones = np.exp(1j * np.outer(np.linspace(-2, 2, 20), np.arange(8)))
    assert (planning.select(A, 10, tones) % 3 != 2).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda A: planning.select(A, 21), "only 20 are on offer"),
        (lambda A: planning.select(A, 8), "8 readings cannot identify x"),
        (lambda A: planning.select(A, 2, groups=[0, 1]), "one for each of 20 rows"),
        (lambda A: planning.optimise(A[:8]), "cannot identify x"),
        (lambda A: planning.optimise(0 * A), "zero throughout"),
        (lambda A: planning.optimise(A, near=True), "needs the known signal"),
        (lambda A: planning.optimise(pp.operators.Spectrogram(np.ones(4), 1, 8)), "use select"),
        (lambda A: planning.expected_error(A, np.ones((5, 3))), "a row of 5 entries"),
        (lambda A: planning.expected_error(A, np.eye(6, 5)), r"signals\[5\] is zero"),
        (lambda A: planning.expected_error(A, A, real=True), "must be real"),
        (lambda A: planning.expected_error(A, sigma=1, photons=9), "only one"),
        (lambda A: planning.needed_snr(A, -30), "error must be finite and above 0"),
    ],
)
def test_a_mistake_is_named(probes, call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call(probes(20, 5))
