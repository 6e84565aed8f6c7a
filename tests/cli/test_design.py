from pathlib import Path

import numpy as np
import pytest
from numpy.lib import format as npy

from phasepursuit import model


def test_phases_in_degrees(cli, solved, bench):
    degrees = np.random.default_rng(0).choice([-135, -45, 45, 135], (40, 5))
    header = "\ufeffAnt1,Ant2,Ant3,Ant4,Ant5"
    np.savetxt("probes.csv", degrees, "%d", ",", header=header, comments="", encoding="utf-8")
    np.save("y.npy", np.abs(np.exp(1j * np.pi / 180 * degrees) @ bench.x) ** 2)
    assert model.squared_error(solved("probes.csv y.npy --degrees")["x"], bench.x) < 1e-12
    assert "probes.csv: if these are phases in degrees" in cli("solve probes.csv y.npy").err


def test_the_papers_matrix_is_named_and_then_read(refusal, solved, bench):
    np.save("paper.npy", bench.A.conj().T)
    message = refusal("solve paper.npy y.npy")
    assert all(words in message for words in ("paper.npy", "transposed", "--adjoint"))
    assert model.squared_error(solved("paper.npy y.npy --adjoint")["x"], bench.x) < 1e-5
    assert "leave that out" in refusal("solve A.npy y.npy --adjoint")


@pytest.mark.parametrize("shape", [(8,), (3, 4)])
def test_masks(solved, shape):
    masks = model.random_masks((8, *shape))
    x = model.random_signal(masks[0].size).reshape(shape)
    y = np.abs(np.fft.fftn(masks * x, axes=range(1, masks.ndim))) ** 2
    np.savez("coded.npz", masks=masks, y=y, flat=y.ravel(), twice=[y, 4 * y])
    for source in ("coded.npz", "coded.npz:flat"):
        estimate = solved(f"coded.npz {source} --masks")["x"]
        assert estimate.shape == shape
        assert model.squared_error(estimate.ravel(), x.ravel()) < 1e-12
    both = solved("coded.npz coded.npz:twice --masks")["x"]
    np.testing.assert_allclose(both, [estimate, 2 * estimate], atol=1e-6)


def test_masks_along_the_last_axis_are_doubted(cli):
    np.save("masks.npy", model.random_masks((6, 6, 2)))
    doubt = "masks.npy: read as 6 masks of 6×2. If there are 2"
    assert doubt in cli("solve masks.npy y.npy --masks").err


@pytest.mark.parametrize(
    ("command", "shape", "mend"),
    [
        ("solve huge.npy y.npy --method phaselift", (5000, 1000), "'auto'"),
        ("solve huge.npy y.npy --method phaselift --adjoint", (1000, 5000), "5,000×1,000"),
        ("solve huge.npy y.npy --method b-fpp --masks", (6, 512, 512), "--masks"),
        ("solve huge.npy y.npy", (10**6, 10**5), "--masks"),
        ("bound huge.npy", (10**6, 10**5), "--masks"),
        ("harmonics huge.npy y.npy --count 1", (5000, 1000), "solve"),
    ],
)
def test_size_is_refused_from_the_header_alone(refusal, command, shape, mend):
    with Path("huge.npy").open("wb") as file:  # it has no entries, so loading it would fail
        npy.write_array_header_1_0(file, {"descr": "<c16", "fortran_order": False, "shape": shape})
    message = refusal(command)
    assert "too large" in message
    assert mend in message


def test_what_is_no_design(refusal):
    np.savez("bad.npz", stack=np.ones((2, 3, 4)), zero=np.zeros((40, 5)))
    assert "Give A_FILE first" in refusal("solve y.npy A.npy")
    assert "--masks" in refusal("solve bad.npz:stack y.npy")
    assert "every entry is zero" in refusal("solve bad.npz:zero y.npy")
    assert "A.npy: A in degrees must be real" in refusal("solve A.npy y.npy --degrees")
