"""What the host sends to an engine that forms v."""

import itertools

import numpy as np
import pytest

import bb1
from bb1.channels.modulation import constellation
from bb1.spec import channel_length
from strategies import channels

KINDS = [("real", "projection"), ("complex", "projection"), ("complex", "basic"), ("complex", "eigen")]


def whole(**settings):
    return bb1.load_profile("fast", mrt="engine", users=3, **settings)


def integers(s, **settings):
    H = np.eye(3, 12)
    return bb1.quantize(H, s, 0.1, whole(**settings)).s.val.tolist()


@pytest.mark.parametrize(("tree", "bound"), KINDS)
def test_m_is_its_definition_to_half_an_lsb(tree, bound):
    (H,), (s,) = channels(3, 1, 3, 12)
    H = H * 1e-5
    found = bb1.quantize(H, s, 1e-11, whole(tree=tree, bound=bound, m_bits=12))
    A = (np.block([[H.real, -H.imag], [H.imag, H.real]]) if tree == "real" else H)[:, found.order]
    M = A.conj().T
    if bound == "projection":
        M = np.linalg.solve(np.linalg.cholesky(M @ A + 3e-11 * np.eye(len(M))), M)
    error = (found.m.get_val() - M).astype(complex).view(float)
    assert abs(error).max() <= 0.5001 * found.m.precision
    assert abs(found.m.val.astype(complex).view(float)).max() >= 1024
    assert abs(found.v.get_val() - found.m.get_val() @ found.s.get_val()).max() <= found.v.precision


@pytest.mark.parametrize(("tree", "bound"), KINDS)
def test_wide_words_reach_the_optimum(tree, bound):
    H, s = channels(4, 40, 3, 6)
    p = whole(antennas=6, tree=tree, bound=bound, r_bits=16, m_bits=16, v_bits=16)
    for n0 in (0.1, 1e-30):
        mse = bb1.solve(H, s, n0).mse
        assert bb1.solve_fixed(H, s, n0, p).mse == pytest.approx(mse, rel=1e-2)


def test_the_channel_frame_does_not_depend_on_the_symbols_and_v_never_overflows():
    (H,), _ = channels(5, 1, 3, 12)
    p, corners = bb1.load_profile("stream"), np.array([3 + 3j, 3 - 3j, -3 + 3j, -3 - 3j]) / np.sqrt(10)
    symbols = [*itertools.product(corners, repeat=3), constellation("qpsk")[:3], [0, 0, 0]]
    found = [bb1.quantize(H, s, 0.1, p) for s in symbols]
    assert len({tuple(one.stimulus[: channel_length(p)]) for one in found}) == 1
    assert not bb1.solve_fixed(H, np.array(symbols), 0.1, p).saturations.any()
    assert max(abs(one.v.val).max() for one in found) >= 256  # so no smaller shift would do


def test_a_constellation_becomes_its_integers():
    qam = [1 + 3j, -3 - 1j, 1 - 1j]
    for scale in (1, 10**-0.5, 1e-200, 7e9):
        assert integers(np.array(qam) * scale) == qam
    assert integers(np.array([1 + 1j, 1 - 1j, -1 + 1j]) * 0.707) == [1 + 1j, 1 - 1j, -1 + 1j]
    assert integers([0.316 + 0.949j, -0.949 - 0.316j, 0.316 - 0.316j]) == qam
    assert integers(np.array([3 + 3j, 3 - 3j, -3 + 3j]) / np.sqrt(10)) == [3 + 3j, 3 - 3j, -3 + 3j]
    assert integers(np.array([7 + 5j, 3 - 1j, 5j + 5]) / np.sqrt(42), s_bits=4) == [7 + 5j, 3 - 1j, 5 + 5j]
    assert integers([1, -1, 1]) == [1, -1, 1]


def test_a_wide_word_carries_a_multiple_that_is_the_same_for_a_whole_constellation():
    qpsk = np.array([1 + 1j, 1 - 1j, -1 + 1j])
    assert integers(qpsk / np.sqrt(2), s_bits=8) == (42 * qpsk).tolist()
    assert integers(qpsk / np.sqrt(42), s_bits=4) == qpsk.tolist()  # the inner points of 64-QAM
    assert integers(qpsk / np.sqrt(42), s_bits=8) == (18 * qpsk).tolist()
    assert integers([15, -1, 2j], s_bits=8) == [120, -8, 16j]
    # A fixed point of v is placed for the integers themselves.
    assert integers(qpsk / np.sqrt(2), s_bits=8, v_frac=5) == qpsk.tolist()


@pytest.mark.parametrize(("modulation", "least"), [("bpsk", 3), ("qpsk", 3), ("16qam", 3), ("64qam", 4)])
def test_a_wider_symbol_word_loses_no_more(modulation, least):
    H, _ = channels(7, 60, 3, 6)
    s = np.random.default_rng(7).choice(constellation(modulation), (60, 3))
    narrow, *wider = (
        bb1.solve_fixed(H, s, 0.1, bb1.load_profile("stream", antennas=6, s_bits=bits), jobs=1).mse.sum()
        for bits in (least, least + 1, 6, 8, 12, 18)
    )
    assert 10 * np.log10(max(wider) / narrow) < 0.03


def test_other_symbols_are_quantized():
    psk = np.exp(0.25j * np.pi * np.array([0, 1, 3]))
    assert integers(psk) == [3, 2 + 2j, -2 + 2j]
    assert integers(psk, s_bits=8, s_rounding="floor") == [127, 89 + 89j, -90 + 89j]
    assert integers(psk, s_bits=4, s_frac=3) == [7, 6 + 6j, -6 + 6j]


def test_a_fixed_point_of_v_sets_the_shift():
    (H,), (s,) = channels(6, 1, 3, 12)
    found = bb1.quantize(H, s, 0.1, whole(m_frac=7, s_bits=6, s_frac=4, v_frac=5))
    assert (found.shift, found.m.n_frac, found.s.n_frac, found.v.n_frac) == (6, 7, 4, 5)


def test_another_number_of_users_is_refused():
    H, s = channels(1, 2, 4, 12)
    with pytest.raises(bb1.InputError, match="4 users and the profile 3"):
        bb1.solve_fixed(H, s, 0.1, "stream")
