"""Cells, structs, groups and parts, in every format that has them, and names that only look like H or s."""

import os
import struct
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.channels import read_channels
from bb1.support.errors import InputError

# What octave/write.m computes. Each value spells its own place.
UBN = (np.arange(1, 25) + 0.25j * np.arange(24, 0, -1)).reshape(2, 3, 4, order="F")
NUB = UBN.transpose(2, 0, 1)
OCTAVE = Path(__file__).parent / "octave"


def cell(items, *shape):
    cells = np.empty(len(items), object)
    for at, item in enumerate(items):
        cells[at] = item
    return cells.reshape(shape or (1, -1), order="F")


def put73(group, name, values):
    """As MATLAB stores an array or a cell array."""
    values = np.atleast_2d(values).T
    if values.dtype == object:
        store = group.file.require_group("#refs#")
        inside = [put73(store, f"{name}_{at}", item).ref for at, item in enumerate(values.flat)]
        item = group.create_dataset(name, data=np.reshape(inside, values.shape), dtype=h5py.ref_dtype)
    else:
        parts = [("real", "f8"), ("imag", "f8")] if values.dtype == complex else values.dtype
        item = group.create_dataset(name, data=np.ascontiguousarray(values).view(parts))
    item.attrs["MATLAB_class"] = np.bytes_("cell" if values.dtype == object else "double")
    return item


@pytest.fixture
def save(tmp_path):
    def call(form, arrays):
        path = tmp_path / f"c.{form if form in ('npz', 'h5') else 'mat'}"
        if form == "npz":
            np.savez(path, **arrays)
        elif form in ("h5", "plain", "v7.3"):
            with h5py.File(path, "w") as file:
                for name, values in arrays.items():
                    put73(file, name, values) if form == "v7.3" else file.create_dataset(name, data=values)
        else:
            scipy.io.savemat(path, arrays, format="4" if form == "v4" else "5", do_compression=form == "v7")
        return path

    return call


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read_channels(path, **options)
    return str(caught.value)


def reads(path, expected, **options):
    return np.array_equal(read_channels(path, **options).H, expected)


@pytest.mark.parametrize("form", ["v6", "v7", "v7.3"])
def test_cell_arrays(save, form, caplog):
    assert reads(save(form, {"H": cell(list(NUB), 4, 1)}), NUB)
    assert reads(save(form, {"G": cell([H.T for H in NUB])}), NUB, axes="bun")
    assert reads(save(form, {"H": cell([UBN])}), NUB)
    assert reads(save(form, {"H": cell(list(NUB))}), NUB.reshape(1, 8, 3), axes="ubu")
    assert reads(save(form, {"H": cell(list(NUB[0].ravel("F")), 2, 3)}), NUB[:1])
    rows = [row[None] for H in NUB for row in H]
    assert reads(save(form, {"H": cell(rows, 2, 4)}), NUB, axes="ubun")
    assert "give --axes a letter for each" in refusal(save(form, {"H": cell(rows, 2, 4)}))
    assert reads(save(form, {"H": cell([cell(rows[k : k + 2]) for k in (0, 2, 4, 6)])}), NUB, axes="bun")
    assert "--axes" not in caplog.text
    assert reads(save(form, {"H": cell([row.T for row in rows[:2]])}), NUB[:1])
    assert "--axes bn if each is a realization" in caplog.text
    assert reads(save(form, {"H": cell(rows[:2])}), NUB[0][:, None], axes="nb")


@pytest.mark.parametrize(("odd", "cause"), [(np.zeros((0, 0)), "0 x 0"), (NUB[0].T, "3 x 2"), ("no", "char")])
def test_cells_that_differ(save, odd, cause):
    path = save("v7", {"H": cell([NUB[0], NUB[1], odd, NUB[2]])})
    assert f"element 3 of H (counting from 1) is {cause}" in refusal(path)


def test_a_struct_array_of_settings_does_not_hide_the_channel(save, caplog):
    users = np.array([(1.5, [1, 2, 3]), (1.7, [4, 5, 6])], [("h", object), ("position", object)])
    assert reads(save("v7", {"users": users, "G": UBN, "names": cell(["a", "b"])}), NUB)
    assert reads(save("v7", {"hr": 1.5, "hi": 25, "G": UBN}), NUB)
    runs = np.array([(H.real,) for H in NUB], [("H", object)])
    assert reads(save("v7", {"runs": runs, "snr": [0, 5, 10]}), NUB.real)
    assert reads(save("v7", {"runs": runs, "G": UBN}), NUB) and "can choose runs.H" in caplog.text


@pytest.mark.parametrize("form", ["text", "hdf5", "v7"])
def test_files_that_octave_wrote(form):
    path = OCTAVE / f"{form}.mat"
    for variable in (None, "cells", "parts"):
        assert reads(path, NUB, variable=variable, channel_only=True)
    assert reads(path, NUB[:1], variable="channel", channel_only=True)
    runs = read_channels(path, variable="runs.G")
    assert np.array_equal(runs.H, NUB) and runs.s.tolist() == [[1j, n] for n in (1, 2, 3, 4)]
    assert runs.n0.tolist() == [0.125, 0.25, 0.375, 0.5]
    assert read_channels(path, variable="first").s is None  # S is the factor of its SVD
    assert "char" in refusal(path, variable="note")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_octave_text_from_other_writers(tmp_path, encoding):
    text = "# name: G\r\n# type: global matrix\r\n# rows: 2\r\n# columns: 3\r\n1 2 3\r\n4 NA 6e-1\r\n"
    (path := tmp_path / "g.txt").write_bytes(text.encode(encoding))
    assert reads(path, [[[1, 3], [4, 0.6]]], pick_antennas="0,2")
    assert "NaN at realization 0, user 1, antenna 1" in refusal(path)
    for damaged, cause in ((text[:-3], "cut short"), (text.replace("NA", ""), "5 numbers follow")):
        path.write_bytes(damaged.encode(encoding))
        assert cause in refusal(path)


def test_version_4(save, tmp_path):
    path = save("v4", {"note": "indoor", "H": NUB[1].astype("c8"), "N0": 0.5})
    got = read_channels(path)
    assert np.array_equal(got.H, NUB[1:2]) and got.n0.tolist() == [0.5]
    path.write_bytes(path.read_bytes()[:-1])
    assert "cut short" in refusal(path)
    big_endian = struct.pack(">5i2s4i", 1020, 1, 2, 1, 2, b"H", 2**24 + 1, -2, 3, 4)
    path.write_bytes(big_endian)
    assert reads(path, [[[2**24 + 1 + 3j, -2 + 4j]]])
    path.write_bytes(big_endian + struct.pack(">5i4s", 1000, -3, 1, 0, 4, b"abc"))
    assert "no variable starts at byte 38" in refusal(path)


@settings(max_examples=60)
@given(form=st.sampled_from(["text", "v7"]), data=st.data())
def test_a_damaged_container_is_read_or_refused(tmp_path, form, data):
    raw = bytearray((OCTAVE / f"{form}.mat").read_bytes())
    raw[data.draw(st.integers(0, len(raw) - 1))] = data.draw(st.sampled_from(b"\0\n 09#\xff"))
    (path := tmp_path / "c.mat").write_bytes(raw)
    try:
        assert np.isfinite(read_channels(path, variable="cells", channel_only=True).H).all()
    except InputError as error:
        assert "c.mat" in str(error)


@pytest.mark.parametrize("form", ["npz", "h5", "v7", "v7.3"])
@pytest.mark.parametrize(
    ("real", "imaginary", "whole"),
    [
        *[("H_re", "H_im", "H"), ("Hr", "Hi", "H"), ("realG", "imagG", "G"), ("real", "imag", "H")],
        *[("csi_I", "csi_Q", "csi"), ("hReal", "hImag", "h"), ("H_real_dl", "H_imag_dl", "H_dl")],
    ],
)
def test_real_and_imaginary_arrays(save, form, real, imaginary, whole):
    stored = UBN if form.startswith("v") else NUB
    path = save(form, {imaginary: stored.imag, real: stored.real, "fc": 3.5})
    assert reads(path, NUB) and reads(path, NUB, variable=whole)


def test_parts_that_are_not_whole(save, caplog):
    assert "not the parts of one array" in refusal(save("npz", {"H_re": NUB.real, "H_im": NUB[0].imag}))
    assert "several variables" in refusal(save("npz", {"Hr": NUB, "Hi": NUB}))
    path = save("npz", {"H_re": NUB.real, "H_im": NUB.imag, "s_re": [1, -1], "s_im": [3, 1]})
    assert read_channels(path).s[0].tolist() == [1 + 3j, -1 + 1j]
    assert reads(path, NUB.real, variable="H_re") and "--variable H joins" in caplog.text
    assert reads(save("npz", {"H": NUB.real, "H_imag": NUB.imag}), NUB.real)
    assert "If H_imag is its imaginary part" in caplog.text


def test_plain_hdf5(save, caplog):
    record = np.rec.fromarrays([NUB.imag, NUB.real], names="Im,Re").astype([("Im", "f4"), ("Re", ">i2")])
    arrays = {"a/b/H": record, "a/b/N0": 0.25, "c/G/real": NUB.real, "c/G/imag": NUB.imag, "who": "me"}
    path = save("h5", arrays)
    assert read_channels(path).n0.tolist() == [0.25] * 4
    assert all(reads(path, NUB, variable=name) for name in (None, "/a/b/H", "a.b.H", "c/G", "G"))
    assert "a group" in refusal(path, variable="a") and "plain HDF5" not in caplog.text
    assert reads(save("plain", {"H": NUB.real}), NUB.real) and "plain HDF5, not MATLAB's" in caplog.text


@pytest.mark.parametrize("matlab", [False, True])
def test_hdf5_opens_no_other_file(tmp_path, save, matlab):
    other = tmp_path / "other.h5"
    save("h5", {"H": NUB.real}).rename(other)
    with h5py.File(path := tmp_path / "links.h5", "w") as file:
        file["external"] = h5py.ExternalLink(other, "/")
        file["soft"] = h5py.SoftLink("/external/H")
        file["loop"] = file["/"]
        file.create_dataset("raw", (2, 3), "u1", external=[(str(other), 0, 6)])
        layout = h5py.VirtualLayout(NUB.shape, "f8", maxshape=(None, 2, 3))
        source = h5py.VirtualSource(other, "H", NUB.shape, maxshape=(None, 2, 3))
        layout[: h5py.h5s.UNLIMITED] = source[: h5py.h5s.UNLIMITED]
        file.create_virtual_dataset("virtual", layout)
        if matlab:
            cells = file.create_dataset("cells", data=[[file["virtual"].ref]], dtype=h5py.ref_dtype)
            cells.attrs["MATLAB_class"] = np.bytes_("cell")
    os.utime(other, (0, other.stat().st_mtime))
    causes = {"external": "a link", "soft": "a link", "external/H": "no variable", "raw": "another file"}
    for name, cause in (causes | dict.fromkeys(["virtual", "cells"][: 1 + matlab], "another file")).items():
        assert cause in refusal(path, variable=name)
    assert other.stat().st_atime == 0


@pytest.mark.parametrize("form", ["npz", "v7"])
def test_axes_of_any_number(save, form):
    stored = np.arange(2 * 3 * 2 * 4 * 5).reshape(2, 3, 2, 1, 4, 5) * 1j
    H = read_channels(save(form, {"H": stored}), axes="nubbun").H
    assert H.shape == (10, 12, 2) and H[1 * 5 + 3, 2 * 4 + 1, 1] == stored[1, 2, 1, 0, 1, 3]
    assert reads(save(form, {"H": NUB[:, None, :, None]}), NUB, axes="nub")
    assert "4 axes" in refusal(save(form, {"H": NUB[:, None]}))
    path = save(form, {"H": np.stack([NUB.real, NUB.imag], axis=1)})
    assert reads(path, NUB, axes="ncub") and "has 3 entries" in refusal(path, axes="nubc")
    assert "array is complex" in refusal(save(form, {"H": NUB}), axes="ucb")


def test_matlab_drops_the_last_axes_of_length_one(save):
    assert reads(save("v7", {"H": UBN}), NUB, axes="ubnn")
    assert "names 4 axes" in refusal(save("npz", {"H": UBN}), axes="ubnn")


@pytest.mark.parametrize(
    "chance", [{"H": 25.0}, {"h": 0.3 + 1j}, {"mast": {"h": 10}}, {"h": [1.5, 1.6, 1.7]}, {"h": "handle"}]
)
def test_something_else_that_is_named_h(save, chance):
    path = save("v7", chance | {"chan": UBN})
    assert "--variable" in refusal(path) and "chan (2 x 3 x 4)" in refusal(path)
    assert reads(path, NUB, variable="chan")


def test_a_small_h_is_still_the_channel(save, caplog):
    assert reads(save("v7", {"h": 2j, "snr": [0, 5, 10]}), [[[2j]]])
    assert reads(save("v7", {"h": NUB[0, :1], "Q": NUB[1]}), NUB[:1, :1]) and "Q (2 x 3)" in caplog.text
    assert reads(save("v7", {"H": NUB[0, :1].T}), NUB[:1, :1].mT) and "--axes bu for one user" in caplog.text


@pytest.mark.parametrize(
    ("form", "shape", "order"),
    [
        ("v7", (5, 1, 12), "ubn"),
        ("v7", (1, 1, 12), "ubn"),
        ("npz", (5, 12, 1), "nub"),
        ("v7", (50, 3, 12), "ubn"),
    ],
)
def test_default_axes_that_give_an_unlikely_array_are_doubted(save, caplog, form, shape, order):
    path = save(form, {"H": np.full(shape, 1j)})
    read_channels(path, axes=order)
    assert "--axes" not in caplog.text
    read_channels(path)
    assert f"pass --axes {order} if so" in caplog.text


def nested(values, depth):
    return nested(cell([values]), depth - 1) if depth else values


@pytest.mark.parametrize("form", ["v7", "v7.3"])
def test_a_channel_that_lies_deep_is_read_or_named(save, form):
    assert reads(save(form, {"G": nested(UBN, 16)}), NUB)
    assert "nested too deeply" in refusal(save(form, {"G": nested(UBN, 17)}))
    assert "G (deep)" in refusal(save(form, {"G": nested(UBN, 17), "snr": [0, 5, 10]}))


@pytest.mark.parametrize("depth", [1, 5, 20])
def test_real_numbers_are_not_taken_for_a_channel_that_lies_in_cells_of_structs(save, depth):
    station = {"user": nested({"channel": UBN}, depth)}
    for arrays in (
        {"scenes": cell([station | {"position": np.eye(3)}])},
        {"scenes": cell([station]), "snr": [0, 5, 10]},
    ):
        assert "scenes.user" in refusal(save("v7", arrays))


def with_object(path, name, matlab_class):
    """Add an object to a .mat file of either version."""
    if h5py.is_hdf5(path):
        with h5py.File(path, "a") as file:
            file.create_dataset(name, data=np.ones((6, 1), "u4")).attrs["MATLAB_class"] = np.bytes_(
                matlab_class
            )
        return path

    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    names = b"".join(element(1, text.encode()) for text in (name, "MCOS", matlab_class))
    path.write_bytes(path.read_bytes() + element(14, element(6, struct.pack("<II", 17, 0)) + names))
    return path


@pytest.mark.parametrize("form", ["v7", "v7.3"])
def test_an_object_may_be_the_channel(save, form, caplog):
    path = with_object(save(form, {"snr": [0.0, 5, 10]}), "Hq", "embedded.fi")
    assert "may be in Hq (embedded.fi), and not in snr" in refusal(path)
    assert reads(path, [[[0, 5, 10]]], variable="snr")
    assert reads(with_object(save(form, {"G": UBN.real}), "note", "string"), NUB.real)
    assert reads(with_object(save(form, {"H": UBN}), "log", "table"), NUB) and "may be in" not in caplog.text
    assert reads(with_object(save(form, {"G": UBN}), "log", "table"), NUB) and "may be in log" in caplog.text


@pytest.mark.parametrize("form", ["npz", "h5"])
def test_a_table_of_records_may_be_the_channel(save, form):
    records = np.zeros(4, [("user", "i4"), ("re", "f8"), ("im", "f8")])
    assert "may be in taps" in refusal(save(form, {"taps": records, "snr": [0, 5, 10]}))
    assert reads(save(form, {"who": np.bytes_("me"), "valid": [True], "G": NUB.real}), NUB.real)


def test_what_is_named_s_and_is_not_the_symbols(save, caplog):
    H = NUB[0]
    left, values, right = np.linalg.svd(H)
    for others in (
        {"s": values},
        {"S": np.pad(np.diag(values), ((0, 0), (0, 1)))},
        {"S": np.linalg.eigvalsh(H @ H.conj().T)},
        {"U": left, "s": values / values[0], "Vh": right},
    ):
        caplog.clear()
        got = read_channels(save("npz", {"H": H, "N0": 2, **others}))
        assert got.s is None and got.n0.tolist() == [2] and "holds singular values" in caplog.text
    assert read_channels(save("npz", {"H": NUB, "s": np.linalg.svd(NUB)[1]})).s is None
    assert "S is diagonal" in refusal(save("npz", {"H": H, "S": np.diag([0.7, 0.2])}))
    assert "S is Hermitian" in refusal(save("npz", {"H": H, "S": H @ H.conj().T / 7}))
    assert read_channels(save("npz", {"H": np.eye(2), "s": [1, 1], "U": 2})).s.tolist() == [[1, 1]]


@pytest.mark.parametrize("form", ["v7", "npz", "h5"])
@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"H": (3, 1 << 20)}, "antennas are outside the limit"),
        ({"H": (1 << 20, 3)}, "users are outside the limit"),
        ({"H": (2, 3), "s": (2000, 2000)}, "does not fit"),
        ({"H": (2, 3), "N0": (2000, 2000)}, "must be one number"),
    ],
)
def test_a_shape_is_refused_from_its_header(save, form, arrays, cause):
    path = save(form, {name: np.ones(shape, "u1") for name, shape in arrays.items()})
    tracemalloc.start()
    try:
        assert cause in refusal(path)
        assert tracemalloc.get_traced_memory()[1] < 2 << 20
    finally:
        tracemalloc.stop()


def test_picking_brings_a_large_array_within_the_limits(save):
    stored = np.arange(300 * 2000).reshape(300, 2000)
    assert reads(
        save("npz", {"H": stored}), stored[None, -2:, ::500], pick_users="-2:", pick_antennas="::500"
    )
