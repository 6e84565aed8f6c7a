import numpy as np
import pytest
from numpy.testing import assert_allclose

import phasepursuit as pp
from phasepursuit import bounds, model
from phasepursuit._cli.spelling import with_flags


def test_the_summary_and_the_file_name_what_was_found(cli, solved, bench):
    faulty = bench.y + 3
    faulty[7] = 900
    np.save("one.npy", faulty)
    assert "white, background 3.00" in (out := cli("solve A.npy one.npy").out)
    assert "1 reading set aside" in out
    np.save("two.npy", [bench.y, faulty])
    arrays = solved("A.npy two.npy")
    assert arrays["outliers"].tolist() == [[-1], [7]]
    assert_allclose(arrays["background"], [0, 3], atol=0.02)
    assert (arrays["misfit"] < 0.01).all()


def test_the_flags_state_what_the_library_takes(solved, bench):
    weights, y = np.linspace(0, 2, 40), np.minimum(bench.y + np.arange(40) / 10 + 1, 20)
    y[0] = np.nan
    np.savez("it.npz", y=np.sqrt(y), weights=weights, background=np.sqrt(np.arange(40) / 10 + 1))
    flags = f"--noise poisson --weights it.npz --background it.npz --saturation {20**0.5 - 1e-12}"
    arrays = solved(f"A.npy it.npz --units magnitude {flags}")
    stated = {"weights": weights, "background": np.arange(40) / 10 + 1, "saturation": 20}
    assert_allclose(arrays["x"], pp.solve(bench.A, y, noise="poisson", **stated).x, atol=1e-5)
    assert model.squared_error(arrays["x"], bench.x) < 1e-4


def test_bound_follows_the_noise(cli, bench):
    q, weights = abs(bench.A @ bench.x) ** 2, np.arange(40.0)
    np.savez("it.npz", x=bench.x, weights=weights)
    with np.errstate(divide="ignore"):
        sigmas = {
            "--photons 100": np.sqrt(q * q.mean() / 100),
            "--sigma 2 --noise relative": 2 * q / np.sqrt(np.mean(q * q)),
            "--sigma 2 --saturation 15": np.where(q < 15, 2, np.inf),
            "--sigma 2 --weights it.npz": 2 / np.sqrt(weights * np.mean(1 / weights[1:])),
        }
    for flags, sigma in sigmas.items():
        (design,) = cli(f"bound A.npy --signal it.npz --json {flags}").json["designs"]
        wanted = bounds.complex_signal(bench.A, bench.x, sigma).trace()
        assert design["expected_mse"] == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve A.npy y.npy --method gs --noise poisson", "takes no --noise"),
        ("solve A.npy y.npy --weights y.npy", "both y and weights"),
        ("solve A.npy y.npy --background 5 --saturation 4", "not above the background"),
        ("bound A.npy --photons 9 --noise relative", "contradicts"),
    ],
)
def test_contradictions_are_named(refusal, command, words):
    assert words in refusal(command)


def test_a_hint_spells_a_keyword_and_its_value_as_a_flag():
    hint = with_flags("Pass background='fit', saturation=4095 or noise='poisson'.")
    assert hint == "Pass --background fit, --saturation 4095 or --noise poisson."
