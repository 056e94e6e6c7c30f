"""Axes, picks, s and N0, scale, messages and the command-line options."""

import itertools
import json
import logging
import math
import subprocess
import sys

import click
import numpy as np
import pytest
import scipy.io
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bb1.channels import read_channels
from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.support.errors import InputError

NUB = np.fromfunction(lambda n, u, b: 100 * n + 10 * u + b + 1j, (2, 3, 6))


@pytest.fixture
def read(tmp_path):
    def call(arrays, suffix="npz", **options):
        path = tmp_path / f"h.{suffix}"
        arrays = arrays if isinstance(arrays, dict) else {"H": arrays}
        np.savez(path, **arrays) if suffix == "npz" else scipy.io.savemat(path, arrays)
        return read_channels(path, **options)

    return call


@pytest.mark.parametrize("suffix", ["npz", "mat"])
@pytest.mark.parametrize("axes", ["".join(order) for order in itertools.permutations("nub")])
def test_every_order_of_axes(read, suffix, axes):
    assert np.array_equal(read(np.einsum(f"nub->{axes}", NUB), suffix, axes=axes.upper()).H, NUB)


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_a_matrix_is_one_channel(read, suffix):
    for axes, stored in ((None, NUB[0]), ("ub", NUB[0]), ("bun", NUB[0].T), ("bu", NUB[0].T)):
        assert np.array_equal(read(stored, suffix, axes=axes).H, NUB[:1])
    assert read(2j, suffix).H.tolist() == [[[2j]]]
    assert np.array_equal(read(NUB[:, :, 0], suffix, axes="nu").H, NUB[:, :, :1])


@pytest.mark.parametrize(
    ("stored", "suffix", "axes", "cause"),
    [
        (NUB[0], "mat", "nub", "--axes ub for one channel, or --axes nu"),
        (NUB[0, 0], "npz", None, "--axes b for one user"),
        (NUB, "npz", "ub", "names 2 of its 3 axes"),
        (NUB, "npz", "ucc", "not an order of axes"),
        (NUB, "npz", "ubk", "not an order of axes"),
    ],
)
def test_axes_that_do_not_settle_the_shape(read, stored, suffix, axes, cause):
    with pytest.raises(InputError, match=cause):
        read(stored, suffix, axes=axes)


@pytest.mark.parametrize(
    ("pick", "kept"),
    [
        *[("0:3", [0, 1, 2]), ("5,0, 2", [5, 0, 2]), ("4:", [4, 5]), (":6:2", [0, 2, 4]), ("-1", [5])],
        *[("0:2,4", [0, 1, 4]), ("[1,2]", [1, 2]), ("2::-1", [2, 1, 0]), (":-4", [0, 1]), ("0", [0])],
    ],
)
def test_picks(read, pick, kept):
    assert read(NUB, pick_antennas=pick).H[0, 0].real.tolist() == kept


@pytest.mark.parametrize(
    ("pick", "cause"),
    [
        *[(pick, "past the end") for pick in ("0:7", "6", "-7:", "0,9")],
        *[(pick, "not a range") for pick in ("", "0-3", "1,,2", "::0", "1.5")],
        *[("2:2", "empty"), ("0:3,2", "names 2 twice")],
    ],
)
def test_bad_picks(read, pick, cause):
    with pytest.raises(InputError, match=cause):
        read(NUB, pick_antennas=pick)


def test_symbols_follow_the_picked_users(read):
    got = read({"H": NUB, "s": [[1, 2, 3], [4, 5, 6j]], "N0": [0.5, 2]}, pick_users="2,0")
    assert got.s.tolist() == [[3, 1], [6j, 4]] and got.n0.tolist() == [0.5, 2]
    assert got.H[1, :, 0].tolist() == [120 + 1j, 100 + 1j]


def test_one_channel_serves_many_symbols(read):
    got = read({"H": NUB[0], "S": [[1, 4], [2, 5], [3, 6]], "n0": 0.25}, "mat")
    assert got.s.tolist() == [[1, 2, 3], [4, 5, 6]] and got.n0.tolist() == [0.25, 0.25]
    assert np.array_equal(got.H, NUB[[0, 0]]) and got.H.flags.c_contiguous


def test_square_symbols_are_ordered_as_the_channel_is(read):
    arrays = {"H": np.ones((2, 2, 2)), "s": [[1, 2], [3, 4]]}
    assert read(arrays).s.tolist() == read(arrays, "mat", axes="nub").s.tolist() == [[1, 2], [3, 4]]
    assert read(arrays, "mat").s.tolist() == read(arrays, axes="bun").s.tolist() == [[1, 3], [2, 4]]


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ({"s": np.ones(4)}, "s is 4, which does not fit.*--channel-only"),
        ({"s": np.ones((5, 3))}, "does not fit"),
        ({"s": "text"}, "not numbers.*--channel-only"),
        ({"s": [1, np.nan, 1]}, "s is NaN at problem 0, user 1"),
        ({"N0": np.ones(3)}, "each of the 2 problems"),
        ({"N0": [1, 0]}, "N0 is 0.0 at index 1"),
        *[({"N0": value}, "real, finite and above 0") for value in (-10, np.inf, np.nan, 1 + 1j)],
    ],
)
def test_bad_symbols_and_noise(read, extra, cause):
    with pytest.raises(InputError, match=cause):
        read({"H": NUB, **extra})
    got = read({"H": NUB, **extra}, channel_only=True)
    assert got.s is None and got.n0 is None


def test_a_bad_value_is_placed_by_the_files_indices_and_can_be_picked_away(read):
    H = NUB.copy()
    H[1, 2, 4] = complex(0, np.inf)
    with pytest.raises(InputError, match="Inf at realization 1, user 2, antenna 4"):
        read(H, pick_users="1:", pick_antennas="3:")
    assert np.array_equal(read(H, pick_antennas=":4").H, NUB[:, :, :4])


@pytest.mark.parametrize("scale", [1, 2.0**-1070, 2.0**1020])
def test_normalize_after_picking_at_any_scale(read, scale):
    H = scale * np.array([[4j, 0, 0, 0, 7], [0, 0, 0, 0, 1], [2, -2, 2j, 2, 5]])
    got = read(H, pick_antennas=":4", normalize=True).H
    assert got.tolist() == [[[2j, 0, 0, 0], [0, 0, 0, 0], [1, -1, 1j, 1]]]


@settings(max_examples=40)
@given(st.lists(st.floats(-1e300, 1e300), min_size=40, max_size=40).filter(any))
@example([1.0] + [1e-8] * 39)  # each small square is lost only if they are added one by one
def test_normalize_equals_plain_python_to_the_bit(read, parts):
    scaled = [part / max(map(abs, parts)) for part in parts]
    total = 0.0
    for part in scaled:
        total += part * part
    got = read(np.array([parts]).view(complex), normalize=True).H
    assert got.view(float).ravel().tolist() == [part / math.sqrt(total / 20) for part in scaled]
    assert np.mean(abs(got) ** 2) == pytest.approx(1)


def test_the_sign_of_a_zero_does_not_reach_the_bytes(read):
    assert read([[complex(-0.0, -0.0)]]).H.tobytes() == bytes(16)


def test_the_shape_is_printed_and_a_far_scale_warned_of(read, caplog):
    caplog.set_level(logging.INFO, "bb1")
    weak = np.full((4, 3, 2), 1e-5j)
    read(weak, "mat", axes="bun", pick_users="0")
    assert "4 x 3 x 2, read as bun: 2 realizations, 3 users, 4 antennas; picked" in caplog.messages[0]
    assert "-100 dB" in caplog.messages[1] and "--normalize" in caplog.messages[1]
    read(weak, normalize=True)
    read(weak * 2e5)
    read(weak * 0, normalize=True)
    assert [record.levelname for record in caplog.records] == ["INFO", "WARNING", *["INFO"] * 3, "WARNING"]


def test_options_reach_the_command_as_one_keyword(tmp_path):
    @click.command()
    @click.option("--above", default=1)
    @channel_options
    @click.option("--below", default=2)
    def command(above, below, channel):
        return above, below, channel

    line = "--below 5 --axes bu --pick-users 1 --csv header=1"
    above, below, channel = command.main(line.split(), standalone_mode=False)
    assert (above, below) == (1, 5)
    assert json.dumps(channel.settings()) == '{"axes": "bu", "pick_users": "1", "csv": ["header=1"]}'
    (path := tmp_path / "h.csv").write_text("9,9\n1j,2j\n3j,4j\n")
    assert channel.read(path).H.tolist() == [[[2j, 4j]]]
    with pytest.raises(InputError, match="no channel file was given, so --axes and --pick-users"):
        channel.read(None)
    assert ChannelOptions().read(None) is None


def test_heavy_libraries_are_imported_only_when_needed():
    code = (
        "import sys, bb1.cli.channel_options; assert 'numpy' not in sys.modules;"
        "import bb1.channels; assert not {'h5py', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
