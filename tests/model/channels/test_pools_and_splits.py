"""Channels as datasets keep them: a pool of single users, and axes that were flattened into one."""

import itertools
from collections import Counter

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bb1

H = np.random.default_rng(1).normal(size=(5, 3, 4, 2)) @ [1, 1j]
PARTS = np.stack([H.real, H.imag], axis=-1)


def read(folder, array, **options):
    np.save(folder / "h.npy", array)
    return bb1.read_channels(folder / "h.npy", **options).H


@settings(max_examples=40)
@given(st.permutations(range(4)), st.sets(st.integers(1, 3)))
def test_any_order_and_any_flattening_is_undone(tmp_path_factory, order, cuts):
    merged = [order[start:stop] for start, stop in itertools.pairwise([0, *sorted(cuts), 4])]
    array = PARTS.transpose(order).reshape([np.prod([PARTS.shape[k] for k in some]) for some in merged])
    axes = "".join("(" + "".join(("n5", "u=3", "b", "c")[k] for k in some) + ")" for some in merged)
    assert (read(tmp_path_factory.mktemp("split"), array, axes=axes) == H).all()


def test_a_split_reaches_csv_and_matlab_files(tmp_path):
    np.savetxt(tmp_path / "h.csv", PARTS.reshape(5, 24), delimiter=",")
    assert (bb1.read_channels(tmp_path / "h.csv", axes="n(u3bc)").H == H).all()
    scipy.io.savemat(tmp_path / "h.mat", {"H": H[0].ravel(order="F")[:, None]})  # H(:)
    assert (H[:1] == bb1.read_channels(tmp_path / "h.mat", axes="(bu3)n").H).all()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"axes": "n(ubc)"}, "all letters but one a size"),
        ({"axes": "n(u5bc)"}, "needs a multiple of 10 entries, but it has 24"),
        ({"axes": "n(u3b3c)"}, "needs 18 entries"),
        ({"axes": "n(u3bc"}, "not an order of axes"),
        ({"axes": "n(u0bc)"}, "not an order of axes"),
        ({"axes": "(u3bc)"}, "names 1 axes"),
        ({"pool": 6}, "--pool is 6, but it has 5 users"),
        ({"pool": 0}, "pool must be a positive integer"),
        ({"groups": 5}, "--groups needs --pool"),
        ({"pool": 2, "groups": 10**9}, "past the limit"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, options, said):
    with pytest.raises(bb1.InputError, match=said):
        read(tmp_path, PARTS.reshape(5, 24), **options)


def test_every_group_of_different_users_is_as_likely_and_zero_users_are_left_out(tmp_path):
    pool = np.array([1, 2, 0, 3, 4, 5])[:, None] * [1, 1j]
    groups = read(tmp_path, pool, pool=3, groups=6000)[:, :, 0].real
    counts = Counter(map(tuple, groups.tolist()))
    assert set(counts) == set(itertools.permutations(range(1, 6), 3))
    assert stats.chisquare(list(counts.values())).pvalue > 0.001
    assert (read(tmp_path, pool[:, None], pool=3, groups=9)[:, :, 0] == groups[:9]).all()
    assert (read(tmp_path, pool, pool=3, groups=9, seed=2)[:, :, 0] != groups[:9]).any()


def test_a_group_stays_within_one_realization(tmp_path):
    subcarriers = np.broadcast_to(np.arange(1, 4)[:, None, None], (3, 2048, 2))
    groups = read(tmp_path, subcarriers, pool=4, groups=50).reshape(50, -1)
    assert (groups == groups[:, :1]).all() and set(groups[:, 0]) == {1, 2, 3}


def test_the_commands_draw_the_groups_by_their_seed(cli, tmp_path):
    groups = read(tmp_path, H.reshape(15, 4), pool=2, groups=7, seed=3)
    options = ("--input", tmp_path / "h.npy", "--pool=2", "--groups=7", "--seed=3", "--no-directed")
    assert cli("vectors", "--set=antennas=4", *options, "--out", tmp_path / "set").status == 0
    assert (np.load(tmp_path / "set/H.npy") == groups).all()
    sweep = {"precoder": "wf", "snr_db": 0, "trials": 7, "seed": 3}
    assert (
        bb1.ber(input=tmp_path / "h.npy", pool=2, groups=7, **sweep).table
        == bb1.ber(input=groups, **sweep).table
    )
