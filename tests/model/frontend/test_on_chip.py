"""The words that a host makes for a chip that factors."""

import math
import warnings

import numpy as np
import pytest
from fxpmath import Fxp

import bb1
from bb1.channels.problems import problems
from bb1.frontend import prepare
from bb1.frontend.on_chip import channel_words
from bb1.spec.word_format import ROUNDINGS
from strategies import channels

FXPMATH = dict(zip(ROUNDINGS, ("floor", "fix", "nearest_posinf", "nearest_away", "around"), strict=True))
H, S = channels(1, 20, 3, 12)
BOTH = pytest.mark.parametrize("name", ["stream", "realtime"])


def chip_of(name, **chosen):
    return bb1.load_profile(name, factor="engine", **chosen)


def fxp_words(values, bits, frac, rounding, signed=True):
    return Fxp(values, signed=signed, n_word=bits, n_frac=int(frac), rounding=FXPMATH[rounding]).val


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("h_bits", [3, 6, 18])
def test_h_and_d_equal_fxpmath_at_the_largest_scale_that_fits(h_bits, rounding):
    """Half of the channels lie on a grid, so that many words are ties. In some, d sets the scale."""
    p, top = chip_of("stream", h_bits=h_bits, h_rounding=rounding), 2 ** (h_bits - 1)
    given = np.concatenate([H[:10], np.round(H[10:] * top) / top])
    n0 = np.resize([0.1, 1e-9, 50, 0.7], len(given))
    sent, frac, _ = channel_words(problems(given, S, n0), p)
    for k, one in enumerate(given):
        parts, d = np.vstack([one.real, one.imag]).T, 3 * n0[k]
        assert np.array_equal(sent.h[k], fxp_words(parts, 30, frac[k], rounding))
        assert sent.d[k] == max(fxp_words(d, 2 * h_bits, 2 * frac[k], "half_even", signed=False), 1)
        assert -top <= sent.h[k].min() and sent.h[k].max() < top and d * 4.0 ** frac[k] < 4**h_bits
        doubled = fxp_words(parts, 30, frac[k] + 1, rounding)
        assert doubled.min() < -top or doubled.max() >= top or d * 4.0 ** (frac[k] + 1) >= 4**h_bits


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_gain_equals_fxpmath_and_its_saturation_is_counted(rounding):
    """With 8 antennas and QPSK the gain is 4 * drive, and a word of 6 bits has 3 fraction bits."""
    for drive in (0.001, 0.7, 20.5 / 32, 21.5 / 32, 63 / 32, 2.5):
        p = chip_of("realtime", antennas=8, gain_bits=6, gain_rounding=rounding, drive=drive)
        sent = channel_words(problems(H[0, :, :8], S[0], 0.1), p)[0]
        assert sent.gain[0] == max(fxp_words(4 * drive, 6, 3, rounding, signed=False), 1)
        assert bb1.solve_fixed(H[0, :, :8], S[0], 0.1, p).saturations == (drive > 2)


def test_the_loading_factor_scales_d():
    sent, frac, _ = channel_words(problems(H, S, 0.1), chip_of("realtime", loading_factor=2.5))
    assert np.array_equal(sent.d, np.rint(2.5 * 3 * 0.1 * 4.0**frac))


def test_a_binary_point_that_fxpmath_cannot_hold_is_refused():
    assert bb1.quantize(H[0] * 1e-140, S[0], 1e-281, chip_of("stream")).d.n_frac > 900
    with pytest.raises(bb1.InputError, match="scale H and n0"):
        bb1.quantize(H[0] * 1e-153, S[0], 1e-307, chip_of("stream"))


@BOTH
@pytest.mark.parametrize("scale", [1e-150, 1e-40, 1e40, 1e150])
def test_the_scale_of_the_channel_changes_only_the_binary_points(name, scale):
    p, (mantissa, power) = chip_of(name), math.frexp(scale)
    plain, scaled = (problems(H * by, S, 0.1 * by * by) for by in (mantissa, scale))
    near, far = prepare(plain, p, integer=True), prepare(scaled, p, integer=True)
    assert all(map(np.array_equal, (*near.sent, *near.tables), (*far.sent, *far.tables)))
    assert np.array_equal(near.frac[:, 0] - power, far.frac[:, 0])
    near, far = (bb1.solve_fixed(*given[:3], p) for given in (plain, scaled))
    assert np.array_equal(near.x, far.x) and far.mse == pytest.approx(near.mse)
    assert np.ldexp(far.beta, power) == pytest.approx(near.beta)


@BOTH
def test_the_binary_points_and_beta_are_those_of_the_hosts_factorization(name):
    unsorted = {"sorted_qr": False, "r_bits": 12}
    for k in range(3):
        host = bb1.quantize(37 * H[k], S[k], 137, bb1.load_profile(name, **unsorted))
        chip = bb1.quantize(37 * H[k], S[k], 137, chip_of(name, **unsorted))
        for table in "rmv":
            ours, theirs = getattr(chip, table).get_val(), getattr(host, table).get_val()
            assert abs(ours - theirs).max() < 0.03 * abs(theirs).max()
        assert name == "stream" or chip.beta == pytest.approx(host.beta, rel=0.015)


@pytest.mark.parametrize(
    "chosen", [{"name": "stream"}, {"name": "realtime"}, {"name": "realtime", "loading_factor": 1}]
)
@pytest.mark.parametrize(
    ("scale", "n0"), [(0, 1), (0, 5e-324), (1, 5e-324), (1e150, 1e-300), (1e-150, 1e300)]
)
def test_no_channel_and_next_to_no_noise_give_legal_words(chosen, scale, n0):
    p = chip_of(antennas=4, **chosen)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sent = channel_words(problems(scale * H[0, :, :4], S[0], n0), p)[0]
        found = bb1.solve_fixed(scale * H[0, :, :4], S[0], n0, p)
    assert 1 <= sent.d[0] < 4**10 and sent.h.any() == (scale >= 1)
    assert np.isfinite([found.beta, found.mse]).all() and np.linalg.norm(found.x) == pytest.approx(1)


@BOTH
def test_an_n0_of_0_is_refused(name):
    with pytest.raises(bb1.InputError, match="n0 must be real and above 0"):
        bb1.solve_fixed(H, S, 0, chip_of(name))


@BOTH
@pytest.mark.parametrize("channel", [H[:0], H[0]], ids=["none", "shared"])
def test_an_empty_batch(name, channel):
    p = chip_of(name)
    found = bb1.solve_fixed(channel, S[:0], 0.1, p)
    assert found.x.shape == (0, 12) and found.imprecise.shape == (0,)
    assert bb1.quantize(channel, S[:0], 0.1, p) == []
    assert prepare(problems(channel, S[:0], 0.1), p, integer=True).sent.h.shape == (0, 12, 6)
