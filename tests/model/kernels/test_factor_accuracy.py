"""The factorization on chip against SciPy's, of the same integer channel in the same order."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import linalg

import bb1
from bb1.channels.scenario import Scenario
from bb1.frontend.on_chip import channel_words
from bb1.kernels.factor import factor_all
from bb1.spec.factor_widths import gain_frac, largest_symbol, p_frac
from scripts.c_model.draws import from_words


class Errors(NamedTuple):
    """The largest of each, in LSBs of its word."""

    r: float
    m: float  # with the chip's own gamma
    gamma: float
    order: float  # by which a diagonal of R is above the least that another column would have given


def factored(p, count, snr_db=10):
    """The chip's factors of Rayleigh channels, its words, and each A with its columns in the chip's order."""
    given = Scenario(p.users, p.antennas, seed=1, snr_db=snr_db, modulation=p.modulation).problems(0, count)
    sent = channel_words(given, p)[0]
    re, im = np.split(sent.h.transpose(0, 2, 1), 2, axis=1)
    found = factor_all(p, sent)
    return found, sent, np.take_along_axis(np.block([[re, -im], [im, re]]), found.order[:, None, :], axis=2)


def errors(p, count, snr_db=10):
    (found, sent, matrices), each = factored(p, count, snr_db), []
    assert not found.imprecise.any()
    for k, A in enumerate(matrices):
        (width, size), d, (mantissa, exponent) = A.shape, sent.d[k], found.gamma[k]
        Q, R = linalg.qr(np.vstack([A, np.sqrt(d) * np.eye(size)]), mode="economic")
        signs = np.sign(np.diag(R))[:, None]
        R = signs * R * 2.0 ** (p_frac(p) - found.r_drop[k])
        M = signs * Q[:width].T * mantissa * 2.0 ** (p_frac(p) - found.v_drop[k] + found.tables.shift[k, 0])
        gamma = 1
        if p.beta == "channel":
            trace = np.trace(linalg.inv((A @ A.T) + (d * np.eye(width))))
            gamma = sent.gain[k] * 2.0 ** -gain_frac(p) / np.sqrt(trace)
            assert found.r_drop[k] == found.v_drop[k] + exponent  # so v has the binary point of R
        remaining = np.sqrt(np.cumsum(R[::-1] ** 2, axis=0)[::-1])  # each column's norm from a row down
        unsorted = max(R[level, level] - remaining[level, level:].min() for level in range(size))
        off = abs(found.tables.r[k] - R).max(), abs(found.tables.m[k] - M).max()
        each.append((*off, abs(mantissa - (gamma / 2.0**exponent)), unsorted))
    return Errors(*np.max(each, axis=0))


@pytest.mark.parametrize(
    ("name", "antennas", "users", "count", "most"),
    [
        ("stream", 12, 3, 2000, Errors(r=1.8, m=1.6, gamma=0, order=2.1)),
        ("realtime", 12, 3, 2000, Errors(r=1.2, m=2.5, gamma=6, order=1.2)),
        ("realtime", 32, 4, 400, Errors(r=1.1, m=2.1, gamma=6, order=1.1)),
        ("realtime", 64, 8, 100, Errors(r=0.7, m=1.5, gamma=6, order=0.6)),
        ("realtime", 128, 16, 30, Errors(r=0.7, m=2.2, gamma=6, order=0.3)),
    ],
)
def test_the_default_words_at_10_db(name, antennas, users, count, most):
    found = errors(bb1.load_profile(name, factor="engine", antennas=antennas, users=users), count)
    assert np.all(np.less_equal(found, most)), found


@pytest.mark.parametrize("name", ["stream", "realtime"])
@pytest.mark.parametrize("p_bits", [17, 18])
def test_wide_inner_words_leave_little_but_the_last_rounding(name, p_bits):
    wide = {"h_bits": 14, "p_bits": p_bits, "root_bits": 12, "root_rounding": "half_up"}
    found = errors(bb1.load_profile(name, factor="engine", **wide), 100, snr_db=5)
    assert np.all(np.less_equal(found, Errors(r=1, m=1, gamma=1.5, order=0.1))), found


@pytest.mark.parametrize("antennas", [3, 4, 6, 12])
def test_without_the_flag_r_fits_the_gram_matrix_at_any_snr(antennas):
    """R itself may be far from SciPy's, where a small d leaves the matrix nearly singular."""
    p, flagged = bb1.load_profile("stream", factor="engine", antennas=antennas, r_bits=18), 0
    for snr_db in (10, 20, 25, 30, 40, 60):
        found, sent, A = factored(p, 200, snr_db)
        gram = (A.mT @ A) + (sent.d[:, None, None] * np.eye(2 * antennas))
        R = np.ldexp(found.tables.r, (found.r_drop - p_frac(p))[:, None, None])
        off = abs((R.mT @ R) - gram).max(axis=(1, 2)) / gram.max(axis=(1, 2))
        assert (off[~found.imprecise] < 0.01).all(), off[~found.imprecise].max()
        flagged += (off > 0.01).sum()
    assert flagged or antennas < 12


def test_unsorted_columns_stay_in_their_order():
    p = bb1.load_profile("realtime", factor="engine", sorted_qr=False)
    assert (factored(p, 20)[0].order == np.arange(24)).all() and errors(p, 20).r < 1.2


def v_reach(p, tables):
    """For each channel, the largest M s over 2^shift of any legal symbols."""
    return abs(tables.m).sum(axis=2).max(axis=1) * largest_symbol(p) / 2.0 ** tables.shift[:, 0]


@pytest.mark.parametrize(
    ("name", "chosen", "share"),
    [
        ("stream", {}, 0),
        ("realtime", {}, 0),
        ("realtime", {"modulation": "16qam"}, 0),
        ("realtime", {"modulation": "64qam", "v_bits": 8}, 0.002),
    ],
)
def test_v_saturates_seldom_and_by_no_more_than_the_rounding_of_m(name, chosen, share):
    p = bb1.load_profile(name, factor="engine", **chosen)
    top, usual = 2 ** (p.v_bits - 1), factored(p, 20_000)[0].tables
    assert np.mean(v_reach(p, usual) >= top - 0.5) <= share
    for tables in (usual, from_words(p, 2000, 1).tables):
        rounding = 0.5 * 2 * p.users * largest_symbol(p) / 2.0 ** tables.shift[:, 0]
        assert (v_reach(p, tables) < top + rounding).all()
