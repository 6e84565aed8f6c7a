"""HDF5 as NeXus, CXI and netCDF use it, and as an aborted scan leaves it."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

h5py = pytest.importorskip("h5py")
FRAMES = np.random.default_rng(0).integers(1, 300, (3, 8), dtype=np.uint32)
Y = FRAMES[0]


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "scan.h5", "w") as opened:
        yield opened


@pytest.fixture
def load(reading, file):
    def load(part="", role="y", **answers):
        file.close()
        return reading(
            None, f"scan.h5{':' * bool(part)}{part}", role, (8,) * (role == "y"), **answers
        )

    return load


def data_group(file, path="entry/data", **attributes):
    group = file.require_group(path)
    group.attrs.update(NX_class="NXdata", signal="counts", **attributes)
    return group


def test_plain_hdf5_keeps_its_axes_and_its_type(load, file):
    file["entry/A"], file["entry/data/y"], file["title"] = FRAMES.T * 1j, FRAMES, "text"
    file["entry/loop"], file["a type"] = h5py.SoftLink("/entry"), np.dtype("u2")
    assert_array_equal(load("/entry/A", "A").values, FRAMES.T * 1j)
    assert_array_equal(load().values, FRAMES, strict=True)


@pytest.mark.parametrize(
    ("attributes", "fields", "stored"),
    [
        ({"scale_factor": 0.5, "add_offset": 3.0}, {}, 2 * (Y - 3.0)),
        ({"scaling_factor": 0.5, "offset": 3.0}, {}, 2 * Y - 3),
        ({}, {"counts_scaling_factor": 0.5, "counts_offset": 3}, 2 * Y - 3),
        ({}, {"scaling_factor": [0.5], "offset": 3}, 2 * Y - 3),
        ({}, {"counts_offset": np.arange(8.0), "monitor_offset": 9}, Y - np.arange(8)),
    ],
)
def test_scales_and_offsets_are_applied(load, file, attributes, fields, stored):
    data_group(file).update(fields, counts=stored)
    file["entry/data/counts"].attrs.update(attributes)
    assert_allclose(load().values, [Y])
    assert_allclose(load(scaling="ignore").values, [stored])


def test_a_scale_may_be_given_for_each_frame(load, file):
    data_group(file).update(counts=FRAMES, counts_scaling_factor=[1, 2, 3])
    assert_allclose(load().values, FRAMES * [[1], [2], [3]])


def by_default(file):
    file.attrs["default"], file.create_group("second").attrs["default"] = "second", "data"
    data_group(file, "first/data")["counts"] = Y[::-1]
    data_group(file, "second/data")["counts"] = Y


def by_signal(file):
    data_group(file, axes="y").update(counts=Y, y=np.arange(8))
    file.create_group("entry/sample").attrs["NX_class"] = "NXsample"
    file["entry/sample/y"] = Y[::-1]


def by_the_old_signal(file):
    file.create_dataset("entry/data/counts", data=Y).attrs["signal"] = 1


def by_the_link_of_cxi(file):
    file["entry_1/instrument_1/detector_1/data"] = Y
    file["entry_1/data_1/data"] = h5py.SoftLink("/entry_1/instrument_1/detector_1/data")


@pytest.mark.parametrize("mark", [by_default, by_signal, by_the_old_signal, by_the_link_of_cxi])
def test_the_file_says_which_array_is_its_data(load, file, mark):
    mark(file)
    file["dark"], file["notes"] = Y[::-1], h5py.ExternalLink("moved.h5", "notes")
    assert_array_equal(load().values, [Y])


def test_several_entries_are_a_question_and_a_group_answers_it(load, file):
    by_default(file)
    del file.attrs["default"]
    with pytest.raises(ValueError, match=r"first/data/counts .*second/data/counts"):
        load()
    assert_array_equal(load("second").values, [Y])


@pytest.mark.parametrize(
    ("place", "key", "text"),
    [
        ("g/y", "units", "dBm"),
        ("g/y", "Units", b"dBm"),
        ("g", "units", "dBm"),
        ("g/y", "long_name", "received power (dBm)"),
    ],
)
def test_units_are_seen(load, file, place, key, text):
    file["g/y"] = 10 * np.log10(Y)
    file[place].attrs[key] = text
    assert_allclose(load().values, [Y])


@pytest.mark.parametrize("size", [512, 4096, 2**20])
def test_a_user_block(read, tmp_path, size):
    with h5py.File(tmp_path / "block.dat", "w", userblock_size=size) as file:
        file["A"] = FRAMES
    assert_array_equal(read(None, "block.dat"), FRAMES)


@pytest.mark.parametrize("link", [h5py.ExternalLink("moved.h5", "/data"), h5py.SoftLink("/data")])
def test_a_broken_link_does_not_make_the_dark_frame_y(load, file, link):
    file["entry/data"], file["entry/dark"] = link, Y
    for part in ("", "entry/data", "entry/data/data"):
        with pytest.raises(
            ValueError, match=r"entry/data is a link to .*/data, which cannot be found"
        ):
            load(part)
    assert_array_equal(load("entry/dark").values, [Y])


@pytest.fixture
def virtual(file, tmp_path):
    layout = h5py.VirtualLayout(FRAMES.shape, FRAMES.dtype)
    for name, span in (("left.h5", slice(0, 3)), ("right.h5", slice(4, 8))):
        with h5py.File(tmp_path / name, "w") as module:
            module["data"] = FRAMES[:, span]
        layout[:, span] = h5py.VirtualSource(name, "data", FRAMES[:, span].shape)
    file.create_virtual_dataset("y", layout)


@pytest.mark.usefixtures("virtual")
def test_the_gap_between_virtual_sources_is_masked(load, tmp_path):
    with pytest.warns(UserWarning, match="3 of its 24 values have no source"):
        found = load()
    assert_array_equal(found.values.filled(0), FRAMES * (np.arange(8) != 3))
    assert found.values.mask[:, 3].all()
    assert str(tmp_path / "left.h5") in found.links


@pytest.mark.usefixtures("virtual")
@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "cannot be found"), ({}, "is missing there"), ({"data": FRAMES[:1, :4]}, "is shorter")],
)
def test_a_virtual_source_must_be_there(load, tmp_path, content, words):
    (tmp_path / "right.h5").unlink()
    if content is not None:
        with h5py.File(tmp_path / "right.h5", "w") as module:
            module.update(content)
    with pytest.raises(ValueError, match=f"right.h5:data, which {words}"):
        load()


def test_frames_that_were_never_written_are_masked(load, file):
    file.create_dataset("y", FRAMES.shape, "u4", chunks=(1, 8))[:2] = FRAMES[:2]
    file.create_dataset("never", FRAMES.shape, "u4")
    with pytest.warns(UserWarning, match="8 of its 24 values were never written"):
        assert load().values.mask.all(axis=1).tolist() == [False, False, True]
    with pytest.warns(UserWarning, match="taken for zeros"):  # as a sparse design's are
        assert not load("y", "A").values[2].any()
    with pytest.raises(ValueError, match="nothing was ever written"):
        load("never")


@pytest.mark.parametrize(
    ("dtype", "fill", "is_stated"),
    [
        ("f4", 9.96921e36, False),
        ("f8", 9.969209968386869e36, False),
        ("i2", -32767, False),
        ("i2", -1, True),
    ],
)
def test_what_netcdf_filled_in_is_masked(load, file, dtype, fill, is_stated):
    file.attrs["_NCProperties"] = "version=2"
    file.create_dataset("y", FRAMES.shape, dtype, fillvalue=fill)[:2] = FRAMES[:2]
    file["y"].attrs.update({"_FillValue": np.array(fill, dtype)} if is_stated else {})
    with pytest.warns(UserWarning, match="8 of its 24 values hold its fill value"):
        assert_array_equal(load().values.compressed(), FRAMES[:2].ravel())
    with pytest.raises(ValueError, match="A must be whole"):
        load("y", "A")


def test_raw_storage_must_be_whole(load, file, tmp_path):
    (tmp_path / "raw").write_bytes(Y[:5].tobytes())
    file.create_dataset("y", Y.shape, Y.dtype, external=[(tmp_path / "raw", 0, Y.nbytes)])
    with pytest.raises(ValueError, match="raw, which is missing or cut short"):
        load()


@pytest.mark.parametrize("name", ["Bitshuffle", "LZ4", "Zstd"])
def test_detectors_compression(load, file, monkeypatch, name):
    compression = getattr(pytest.importorskip("hdf5plugin"), name)()
    file.create_dataset("y", data=FRAMES, **compression)
    assert_array_equal(load().values, FRAMES)
    monkeypatch.setitem(sys.modules, "hdf5plugin", None)
    monkeypatch.setattr(h5py.h5z, "filter_avail", lambda code: False)
    with pytest.raises(ImportError, match="pip install hdf5plugin"):
        load()


def test_a_file_opens_without_a_lock(read, tmp_path):
    fcntl = pytest.importorskip("fcntl")
    with h5py.File(tmp_path / "frames.h5", "w") as file:
        file["data"] = FRAMES
    with h5py.File(tmp_path / "master.h5", "w") as file:
        file["A"] = h5py.ExternalLink("frames.h5", "data")
    with (tmp_path / "master.h5").open() as master, (tmp_path / "frames.h5").open() as frames:
        for held in (master, frames):
            fcntl.flock(held, fcntl.LOCK_EX)
        assert_array_equal(read(None, "master.h5"), FRAMES)


def test_a_coordinate_does_not_compete_with_the_data(load, file):
    file["time"], file["power"] = [0, 1, 2], FRAMES
    file["time"].make_scale()
    assert_array_equal(load().values, FRAMES)


def test_the_blocks_of_a_master_file_are_joined(load, file, tmp_path):
    file["entry/instrument/detector/pixel_mask"] = 0 * Y
    for number, block in enumerate((FRAMES[:2], FRAMES[2:]), start=1):
        with h5py.File(tmp_path / f"{number}.h5", "w") as part:
            part["data"] = block
        file[f"entry/data/data_{number:06}"] = h5py.ExternalLink(f"{number}.h5", "data")
    assert_array_equal(load().values, FRAMES, strict=True)
    (tmp_path / "2.h5").unlink()
    with pytest.raises(ValueError, match=r"data_000002 is a link to 2\.h5"):
        load()
