"""Binary formats, and the choice of a format and of a variable."""

import gzip
import io
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

MATRIX = np.random.default_rng(0).standard_normal((5, 6)).view(complex)


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def save_matlab_73(file, variables):
    """MATLAB's layout: HDF5 behind a header, with axes reversed and complex numbers as pairs."""
    with pytest.importorskip("h5py").File(file, "w", userblock_size=512) as root:
        for name, values in variables.items():
            if sparse.issparse(values):
                node = root.create_group(name)
                node.update(data=pairs(values.data), ir=values.indices, jc=values.indptr)
                node.attrs["MATLAB_sparse"] = values.shape[0]
            elif isinstance(values, str):
                node = root.create_dataset(
                    name, data=np.frombuffer(values.encode("utf-16-le"), "u2")
                )
            else:
                node = root.create_dataset(name, data=pairs(values.T))
            node.attrs["MATLAB_class"] = np.bytes_("char" if isinstance(values, str) else "double")
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def pairs(values):
    if np.isrealobj(values):
        return values
    return np.rec.fromarrays([values.real, values.imag], names="real,imag")


WRITERS = {
    "npz": lambda variables: saved(np.savez_compressed, **variables),
    "mat 4": lambda variables: saved(savemat, variables, format="4"),
    "mat 7": lambda variables: saved(savemat, variables, do_compression=True),
    "mat 7.3": lambda variables: saved(save_matlab_73, variables),
}


@pytest.fixture(params=WRITERS)
def container(request):
    return WRITERS[request.param], f"data.{request.param[:3]}"


def test_choosing_a_variable(read, container):
    write, name = container
    read = partial(read, role="x")
    assert_array_equal(read(write({"A": MATRIX, "x": MATRIX.real}), name), MATRIX.real)
    assert_array_equal(read(write({"only": MATRIX, "note": "text"}), name), MATRIX)
    both = write({"A": MATRIX, "b0": MATRIX.real, "note": "text"})
    assert_array_equal(read(both, f"{name}:A"), MATRIX)
    with pytest.raises(ValueError, match=r"none of its arrays is named x.*A \(5×3\), b0"):
        read(both, name)
    with pytest.raises(ValueError, match=r"no variable 'B0'\. Did you mean 'b0'"):
        read(both, f"{name}:B0")
    with pytest.raises(ValueError, match="'note' is not an array of numbers"):
        read(both, f"{name}:note")


def test_a_file_cut_anywhere_is_refused(read, container):
    write, name = container
    content = write({"A": MATRIX})
    for size in np.linspace(1, len(content) - 1, 25, dtype=int):
        with pytest.raises(ValueError, match=name):
            read(content[:size], name)


def test_sparse_matrices(read):
    matrix = sparse.csc_array(np.triu(MATRIX))
    for content in (
        saved(sparse.save_npz, matrix),
        WRITERS["mat 7"]({"A": matrix}),
        WRITERS["mat 7.3"]({"A": matrix}),
    ):
        assert_array_equal(read(content, "data"), np.triu(MATRIX))


@pytest.mark.parametrize("dtype", ["u1", ">i2", "f2", "f4", "c8"])
def test_narrow_types_are_widened_in_a_design(read, dtype):
    assert_array_equal(read(saved(np.save, np.array([255, 3], dtype)), "A.npy") ** 4, [255**4, 81])


@pytest.mark.parametrize("dtype", ["u2", "u4", "i4"])
def test_counts_keep_their_type_unless_they_are_converted(read, dtype):
    counts = np.array([[np.iinfo(dtype).max, 3, 9], [5, 0, 1]], dtype)
    found = read(saved(np.save, counts), "y.npy", "y", (3,))
    assert_array_equal(found, counts, strict=True)
    assert_array_equal(read(None, "y.npy", "y", (3,), units="magnitude"), counts.astype(float) ** 2)


@pytest.mark.parametrize("tail", [bytes(200), b"\n", b"saved by a camera"])
def test_bytes_after_an_array_are_noted(reading, tail):
    found = reading(saved(np.save, MATRIX) + tail, "A.npy")
    assert_array_equal(found.values, MATRIX)
    assert found.notes == [f"skipped {len(tail)} bytes after the array"]


def test_a_variable_may_give_the_unit(read, container):
    write, name = container
    found = read(write({"y": np.array([[10.0, 30, 20]]), "units": "dBm"}), name, "y", (3,))
    assert_array_equal(found, [[10, 1000, 100]])


class Payload:
    """Unpickling this creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(read, tmp_path):
    objects = np.array([Payload(tmp_path / "unpickled")])
    for content in (saved(np.save, objects), saved(np.savez, A=objects), pickle.dumps(objects)):
        with pytest.raises(ValueError, match="pickle"):
            read(content, "data.npy")
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("content", "name", "complaint"),
    [
        (b"", "data.csv", "empty"),
        (b"PK\x03\x04", "data.xlsx", "workbook is damaged"),
        (gzip.compress(b"1,2")[:-3], "data.csv.gz", "gzip"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "data.png", "damaged"),
        (b"\0\1\2\3" + bytes(range(256)), "data.raw", "not text"),
        (b"1,2\n", "data.npy", "does not start as a .npy file"),
        (saved(np.save, [1.0, np.nan]), "data.npy", r"A\[1\] is nan"),
        (saved(np.save, []), "data.npy", "empty"),
        (saved(np.save, [1.0]), "data.npy:y", "leave out ':y'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_content_is_named(read, content, name, complaint):
    with pytest.raises(ValueError, match=f"{name}: .*{complaint}"):
        read(content, name)


def test_matlab_ascii_under_a_mat_suffix(read):
    assert_array_equal(read("   1.5e+00   2.5e+00\n", "data.mat"), [[1.5, 2.5]])


def test_a_colon_or_a_bracket_may_be_part_of_a_path(read, tmp_path):
    np.savez(tmp_path / "12:30.npz", first=[1.0], second=[2.0])
    assert read(None, "12:30.npz:second") == [2]
    assert read(saved(np.save, [3.0]), "run[1].npy") == [3]
