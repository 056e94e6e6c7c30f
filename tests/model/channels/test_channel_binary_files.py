""".mat, .npy and .npz files. SciPy, h5py and NumPy write them, or the test spells out their bytes."""

import io
import pickle
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.channels import read_channels
from bb1.support.errors import InputError
from bb1.support.limits import MAX_CHANNEL_BYTES, MAX_CSV_BYTES

# Each value spells its own place: H(u, b, n) in MATLAB, H[n, u, b] here.
NUB = np.fromfunction(lambda n, u, b: 100 * n + 10 * u + b + 1j * (1 + u + 0.25 * b), (5, 2, 3))
UBN = NUB.transpose(1, 2, 0)
RECORD = np.dtype([("real", "f8"), ("imag", "f8")])


def header(version, text, order="<"):
    return text.ljust(124) + struct.pack(order + "HH", version, 0x4D49)


def element(kind, data, order="<"):
    return struct.pack(order + "II", kind, len(data)) + data + bytes(-len(data) % 8)


def mat5(shape, parts, order="<", compress=False):
    """A file with one complex double array H, whose parts are the given elements."""
    body = element(6, struct.pack(order + "II", 0x806, 0), order)
    body += element(5, struct.pack(f"{order}{len(shape)}i", *shape), order) + element(1, b"H", order)
    matrix = element(14, body + parts, order)
    if compress:
        packed = zlib.compress(matrix)
        matrix = struct.pack(order + "II", 15, len(packed)) + packed
    return header(0x100, b"MATLAB 5.0 MAT-file", order) + matrix


def save73(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with path.open("r+b") as file:
        file.write(header(0x200, b"MATLAB 7.3 MAT-file"))
    return path


def put73(group, name, values, kind="double"):
    if isinstance(values, dict):
        inner = group.create_group(name)
        inner.attrs["MATLAB_class"] = np.bytes_("struct")
        for key, value in values.items():
            put73(inner, key, value)
        return
    stored = np.ascontiguousarray(np.atleast_2d(values).T)
    stored = stored.view(RECORD) if stored.dtype == complex else stored
    group.create_dataset(name, data=stored, compression="gzip").attrs["MATLAB_class"] = np.bytes_(kind)


def save(folder, form, **arrays):
    path = folder / ("my channel.npz" if form == "npz" else "my channel.mat")
    if form == "npz":
        np.savez_compressed(path, **arrays)
    elif form == "v7.3":
        save73(path, lambda file: [put73(file, name, values) for name, values in arrays.items()])
    else:
        scipy.io.savemat(path, arrays, do_compression=form == "v7")
    return path


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read_channels(path, **options)
    assert path.name in str(caught.value)
    return str(caught.value)


MATS = pytest.mark.parametrize("form", ["v6", "v7", "v7.3"])


@MATS
def test_axes_are_neither_swapped_nor_conjugated_nor_squeezed(tmp_path, form):
    H = read_channels(save(tmp_path, form, H=UBN)).H
    assert H.dtype == np.complex128 and H.flags.c_contiguous
    assert H.shape == (5, 2, 3) and H[4, 1, 2] == 412 + 2.5j
    assert np.array_equal(H, NUB)
    square = np.arange(16).reshape(4, 4) * (1 + 2j)
    assert read_channels(save(tmp_path, form, H=square)).H.tolist() == [square.tolist()]
    assert np.array_equal(read_channels(save(tmp_path, form, H=UBN[:1])).H, NUB[:, :1])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("compress", [False, True])
def test_doubles_stored_as_small_integers_keep_their_imaginary_parts(tmp_path, order, compress):
    parts = element(2, bytes([1, 2, 3, 200]), order) + element(
        3, struct.pack(order + "4h", -1, 0, 300, 4), order
    )
    (path := tmp_path / "h.mat").write_bytes(mat5((2, 2), parts, order, compress))
    H = read_channels(path).H
    assert H.dtype == np.complex128 and H.tolist() == [[[1 - 1j, 3 + 300j], [2, 200 + 4j]]]


def test_a_real_part_stored_as_int32_is_not_rounded_to_single_precision(tmp_path):
    parts = element(5, struct.pack("<2i", 2**24 + 1, -7)) + element(9, struct.pack("<2d", 0.1, 0.2))
    (path := tmp_path / "h.mat").write_bytes(mat5((1, 2), parts))
    assert read_channels(path).H.tolist() == [[[16777217 + 0.1j, -7 + 0.2j]]]


@pytest.mark.parametrize("form", ["v7", "v7.3", "npz"])
@pytest.mark.parametrize("dtype", ["f4", "f8", "i2", "u1", "c8"])
def test_real_and_single_precision(tmp_path, form, dtype):
    values = [[1, 2, 3], [4, 5, 6j if dtype == "c8" else 6]]
    assert read_channels(save(tmp_path, form, H=np.array(values, dtype))).H.tolist() == [values]


@pytest.mark.parametrize("stored", [NUB, np.asfortranarray(NUB), NUB.astype(">c16"), NUB.view(RECORD)])
def test_npy_whatever_its_suffix(tmp_path, stored):
    with (path := tmp_path / "h.dat").open("wb") as file:
        np.save(file, stored)
    assert np.array_equal(read_channels(path).H, NUB)


@pytest.mark.parametrize("form", ["v7", "v7.3", "npz"])
def test_choice_of_variable(tmp_path, form):
    one, two = np.eye(2), 2 * np.eye(2)

    def corner(variable=None, **arrays):
        return read_channels(save(tmp_path, form, **arrays), variable=variable).H[0, 0, 0]

    assert corner(G=one, h=two) == corner(h=one, H=two) == corner(chan=two, fc=3.5, S=[1, 1]) == 2
    assert corner("g", G=one, H=two) == 1
    path = save(tmp_path, form, A=one, B=two)
    assert "--variable from A (2 x 2), B (2 x 2)" in refusal(path)
    assert "no variable is named 'C'" in refusal(path, variable="C")


@MATS
def test_fields_of_a_struct(tmp_path, form):
    data = {"fc": 3.5, "H": UBN, "s": np.array([1j, -1]), "inner": {"G": np.eye(2)}}
    path = save(tmp_path, form, data=data, n0=0.5)
    got = read_channels(path)
    assert np.array_equal(got.H, NUB) and got.s.tolist() == [[1j, -1]] * 5 and got.n0.tolist() == [0.5] * 5
    assert read_channels(path, variable="data.inner.G").H.tolist() == [[[1, 0], [0, 1]]]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (np.array([np.eye(2), np.eye(3)], object), "element 2 of H (counting from 1) is 3 x 3"),
        (scipy.sparse.eye(2, format="csc"), "full(H)"),
        ("text", "char"),
        (np.eye(2, dtype=bool), "logical"),
        (np.zeros((0, 3)), "H is empty"),
        (np.ones((2, 2, 2, 2)), "4 axes"),
    ],
)
def test_what_is_not_a_channel(tmp_path, value, cause):
    assert cause in refusal(save(tmp_path, "v7", H=value))


def test_v73_arrays_that_only_look_like_numbers(tmp_path):
    def fill(file):
        put73(file, "text", np.array([72, 105], "u2"), "char")
        file.create_dataset("empty", data=np.array([0, 3], "u8")).attrs["MATLAB_empty"] = 1
        file.create_dataset("holes", (4, 4), "f8", chunks=(2, 2), compression="gzip")[0, 0] = 1
        file.create_dataset("blank", (2, 2), "f8")
        file.create_dataset("outside", (2, 2), "f8", external=[(str(tmp_path / "other"), 0, 32)])
        biased = h5py.h5t.IEEE_F64LE.copy()
        biased.set_ebias(1000)
        h5py.h5d.create(file.id, b"odd", biased, h5py.h5s.create_simple((2, 2)))
        file["odd"][()] = 1

    path = save73(tmp_path / "h.mat", fill)
    assert "number format" in refusal(path, variable="odd")
    causes = {"text": "char", "empty": "is empty", "holes": "never written", "outside": "another file"}
    for name, cause in (*causes.items(), ("blank", "never written")):
        assert cause in refusal(path, variable=name)


class Bomb:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


def test_pickles_are_never_loaded(tmp_path):
    objects = np.array([Bomb()], object)
    np.save(tmp_path / "a.npy", objects)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(Bomb()))
    for path in (tmp_path / "a.npy", tmp_path / "b.npy", save(tmp_path, "npz", H=objects)):
        assert "never loads" in refusal(path)
    assert np.array_equal(read_channels(save(tmp_path, "npz", H=NUB, notes=objects)).H, NUB)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"Octave-1-L\0", "-v7"),
        (b"\x1f\x8b\x08\x00", "unpack"),
        (bytes(40), "damaged"),
    ],
)
def test_other_formats_are_named(tmp_path, data, cause):
    (path := tmp_path / "h.mat").write_bytes(data)
    assert cause in refusal(path)


def test_missing_file_folder_and_appended_arrays(tmp_path):
    assert "No such file" in refusal(tmp_path / "h.mat")
    assert "folder" in refusal(tmp_path)
    with (path := tmp_path / "h.npy").open("wb") as file:
        np.save(file, NUB[0])
        np.save(file, NUB[1])
    assert "called twice" in refusal(path)


def test_files_with_no_usable_variable(tmp_path, monkeypatch):
    assert "no variables" in refusal(save(tmp_path, "v7"))
    assert "--csv does not apply" in refusal(save(tmp_path, "v7", H=UBN), csv=["rows=2"])
    scipy.sparse.save_npz(tmp_path / "h.npz", scipy.sparse.eye(2, format="csr"))
    assert "toarray" in refusal(tmp_path / "h.npz")
    monkeypatch.setattr("bb1.channels.arrays.variables.MAX_VARIABLES", 1)
    for form in ("v7", "v7.3", "npz"):
        assert "more than 1 variables" in refusal(save(tmp_path, form, H=UBN, a=1.0, b=2.0))


def huge_npz(path):
    head = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        head, {"descr": "|i1", "fortran_order": False, "shape": (2**27 + 1, 1)}
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", head.getvalue())


def hollow(size):
    def write(path):
        with path.open("wb") as file:
            file.truncate(size)

    return write


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("h.npz", huge_npz, "limit of 2048 MiB"),
        ("h.mat", lambda p: p.write_bytes(mat5((2**14, 2**14), b"", compress=True)), "limit of 2048 MiB"),
        ("h.mat", lambda p: p.write_bytes(mat5((2, 2), struct.pack("<II", 9, 2**31))), "at most 32"),
        ("h.mat", lambda p: save73(p, lambda f: f.create_dataset("H", (2**20,) * 2, "f8")), "limit of 2048"),
        ("h.npy", lambda p: p.write_bytes(b"\x93NUMPY\2\0\xff\xff\xff\x7f"), "too long"),
        (
            "h.npz",
            lambda p: np.savez(p, H=np.ones((32, 32)), N0=np.ones(2**17 + 1, "i1")),
            "repeated for each s",
        ),
        ("h.npy", hollow(MAX_CHANNEL_BYTES + 1), "limit of 2048 MiB"),
        ("h.csv", hollow(MAX_CSV_BYTES + 1), "limit of 256 MiB"),
    ],
)
def test_huge_arrays_are_refused_before_memory_is_taken(tmp_path, name, write, cause):
    write(tmp_path / name)
    tracemalloc.start()
    try:
        assert cause in refusal(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("form", ["v6", "v7", "v7.3", "npz"])
def test_a_file_cut_short_is_refused(tmp_path, form):
    path = save(tmp_path, form, H=UBN)
    whole = path.read_bytes()
    for size in range(len(whole) - 1, 0, -41):
        path.write_bytes(whole[:size])
        refusal(path)


@pytest.mark.parametrize("form", ["v7", "npz"])
@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_byte_of_a_checksummed_file_never_changes_the_channel(tmp_path, form, data):
    path = save(tmp_path, form, H=UBN)
    raw = bytearray(path.read_bytes())
    raw[data.draw(st.integers(0, len(raw) - 1))] ^= data.draw(st.integers(1, 255))
    path.write_bytes(raw)
    try:
        H = read_channels(path, axes="ubn").H
    except InputError:
        return
    assert np.array_equal(H, NUB)
