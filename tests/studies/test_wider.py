"""Instruments and functions as designs, images as signals, and time as a measure."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import phasepursuit as pp
from phasepursuit._studies.artifacts import read_arrays
from phasepursuit._studies.config.reading import ConfigError
from phasepursuit._studies.replay import replay
from phasepursuit._studies.stages.trials import design_at

TABLE, TRIALS = "figures/extra/mine-table.csv", "results/mine/all/trials/0000-0003.npz"
BARE = {"length": None, "measurements": None, "snr_db": 40, "methods": {"auto": {}}}
LENS = {"pixel": 0.2, "wavelength": 0.5, "numerical_aperture": 0.9}
INSTRUMENTS = {
    "CodedDiffraction": ([12, 12], {"masks": 6}),
    "Ptychography": ([12, 12], {"probe": 6, "positions": 1}),
    "propagation": ([6, 6], {"pixel": 1, "wavelength": 0.5, "distances": [0, 1.5, 3, 5, 8, 11]}),
    "pp.operators.ThroughFocus": ([8, 8], LENS | {"depths": [-0.5, -0.2, 0, 0.25, 0.5]}),
    "Spectrogram": ([4, 6], {"window": 12, "hop": 1}),
}


def above_bound(path):
    values = pd.read_csv(path).set_index("method")["value"]
    return values["auto"] - values["crb"]


@pytest.mark.parametrize("design", INSTRUMENTS)
def test_an_image_through_an_instrument_comes_near_its_bound(plan_study, build, design):
    shape, options = INSTRUMENTS[design]
    plan = plan_study(**BARE, signal="image", shape=shape, design=design, design_options=options)
    assert abs(above_bound(build(plan, TABLE))) < 3
    assert replay(Path("results/mine/all/estimates/auto"), 2, None, None, None).agree


def test_a_large_operator_has_a_sampled_bound_that_is_the_exact_one(plan_study, build):
    Image.fromarray(np.random.default_rng(0).integers(256, size=(24, 20), dtype="u1")).save("x.png")
    plan = plan_study(**BARE, signal="x.png", design="CodedDiffraction", oversampling=6)
    assert abs(above_bound(build(plan, TABLE))) < 0.5
    batch = read_arrays(TRIALS)[0]
    A = design_at(batch, 0)
    assert A.signal_shape == (24, 20)
    exact = np.trace(pp.bounds.complex_signal(A, batch["x"][0], batch["sigma"][0]))
    sampled = read_arrays(TRIALS.replace("trials", "bounds"))[0]["mse"][0]
    assert sampled == pytest.approx(exact, rel=0.08)


def write_design(body, signature="measurements, length, seed, power=1"):
    Path("make.py").write_text(f"import numpy as np\ndef design({signature}):\n    {body}\n")


def test_a_function_makes_each_trials_design_and_its_options_can_be_swept(plan_study, build):
    write_design("return power * np.exp(7j * np.random.default_rng(seed).random((24, length)))")
    given = {"design": "make.py:design", "design_options": {"power": "$gain"}}
    plan = plan_study(**given, sweep={"gain": [1, 10]}, snr_db=None, sigma=0.01)
    bounds = pd.read_csv(build(plan, TABLE)).query("method == 'crb'")["value"].to_numpy()
    assert bounds[0] - bounds[1] == pytest.approx(40)
    batch = read_arrays(TRIALS)[0]
    assert not np.allclose(design_at(batch, 0), design_at(batch, 1))
    write_design("return np.exp(7j * np.random.default_rng(seed).random((24, length)))")
    again = plan_study(**given, sweep={"gain": [1, 10]}, snr_db=None, sigma=0.01)
    assert again.job(TRIALS)[1]["digest"] != plan.job(TRIALS)[1]["digest"]


@pytest.mark.parametrize(
    ("body", "changes", "cause"),
    [
        ("return np.random.default_rng().random((24, 4))", {}, "two calls with one seed"),
        ("return np.ones((24, 5))", {}, "has length 5, but the study says 4"),
        ("return 1 / 0", {}, "ZeroDivisionError"),
        ("pass", {"design_options": {"powre": 2}}, "Did you mean 'power'"),
        ("pass", {"measurements": None}, "needs 'measurements'"),
        ("pass", {"design": "Spectrogramme"}, "Did you mean 'Spectrogram'"),
        ("pass", {"design": "Spectrogram"}, "needs 'window'"),
        ("pass", {"design": "gaussian", "design_options": {"a": 1}}, "only an instrument"),
        ("pass", {"design": "gaussian", "signal": "image"}, "shape: signal 'image' needs"),
    ],
)
def test_a_wrong_design_is_refused_before_any_job(plan_study, body, changes, cause):
    write_design(body)
    with pytest.raises(ConfigError, match=cause):
        plan_study(**{"design": "make.py:design"} | changes)


def test_a_method_that_needs_a_matrix_is_refused_a_large_operator(plan_study):
    given = {"shape": [40, 40], "design": "CodedDiffraction", "oversampling": 4}
    with pytest.raises(ConfigError, match="kaczmarz needs a matrix"):
        plan_study(**BARE | given | {"methods": {"kaczmarz": {}}})


def test_times_are_kept_apart_from_what_is_reproducible(plan_study, build):
    outputs = {"slow": {"kind": "table", "show": "seconds"}, "errors": {"kind": "table"}}
    plan = plan_study(outputs=outputs)
    assert 0 < pd.read_csv(build(plan, "figures/extra/slow.csv"))["value"][0] < 60
    for name in ("errors", "all"):
        scores = f"results/mine/scores/{name}.csv"
        assert not any("/times/" in path for path in plan.job(scores)[0])
        assert "seconds" not in pd.read_csv(build(plan, scores))


def test_an_installed_function_is_a_method_whose_edits_count(plan_study, build, monkeypatch):
    (package := Path("site/their_package")).mkdir(parents=True)
    (package / "__init__.py").write_text("from their_package.flows import solve")
    (package / "flows.py").write_text("def solve(A, y, x0, tol=1):\n    return tol * x0")
    monkeypatch.syspath_prepend(package.parent.absolute())
    given = {"methods": {"theirs": {"function": "their_package:solve"}}}
    given["shared"] = {"init": "truth", "options": {"tol": 1.001, "max_iter": 5}}
    plan = plan_study(**given)
    assert -62 < pd.read_csv(build(plan, TABLE))["value"].iloc[-1] < -50
    (package / "flows.py").write_text("def solve(A, y, x0, tol=1):\n    return x0")
    assert plan_study(**given).job(TABLE)[1]["digest"] != plan.job(TABLE)[1]["digest"]
    with pytest.raises(ConfigError, match="Did you mean 'solve'"):
        plan_study(methods={"theirs": {"function": "their_package:slove"}})


def test_shared_settings_go_to_the_methods_that_take_them(plan_study):
    methods = {"gs": {}, "phaselift": {}, "wf": {"init": None, "options": {"tol": 0.1}}}
    plan = plan_study(methods=methods, shared={"init": "random", "options": {"tol": 0.5}})
    runs = [it.run.settings for it in plan.studies["mine"].series if it.run]
    assert [(it["init"], it["options"]) for it in runs] == [
        ("random", {"tol": 0.5}),
        ("", {}),
        ("", {"tol": 0.1}),
    ]
