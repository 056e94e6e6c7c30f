"""Hypothesis strategies and oracles that tests of the model and of the engine share."""

import itertools
import math
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import bb1
from bb1.channels.problems import problems
from bb1.frontend import derive_eigen_words, prepare
from bb1.kernels import search_all
from bb1.spec.factor import Channel
from bb1.spec.profile import LARGEST_PART, branches, has_a, inputs, levels, preprunes, symbol_bits
from bb1.spec.signal_widths import largest_shift, widths
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from bb1.spec.word_format import OVERFLOWS, ROUNDINGS, SYMMETRIC_ROUNDINGS, Word

BOUNDS = ("basic", "eigen", "projection")
SYMBOLS = (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)
WORD_BITS = st.sampled_from([3, 4, 18]) | st.integers(3, 18)


@st.composite
def profiles(draw, antennas=(1, 5), limits=True, **fixed):
    t_bits = draw(WORD_BITS)
    chosen = {
        "antennas": draw(st.integers(*antennas)),
        "bound": draw(st.sampled_from(BOUNDS)),
        "t_bits": t_bits,
        "t_frac": draw(st.integers(0, min(12, t_bits - 1))),
        "lambda_bits": draw(WORD_BITS),
        "cost_bits": draw(st.none() | st.integers(2, 20) | st.integers(2, 64)),
        **{key: draw(st.booleans()) for key in ("sorted_qr", "initial_radius", "preprune")},
    }
    chosen["column_order"] = draw(st.sampled_from(["norm", "wiener"])) if chosen["sorted_qr"] else "norm"
    for table in "rv":
        chosen[f"{table}_bits"] = draw(WORD_BITS)
        chosen[f"{table}_frac"] = draw(st.none() | st.integers(-2, 18))
        chosen[f"{table}_rounding"] = draw(st.sampled_from(ROUNDINGS))
        chosen[f"{table}_overflow"] = draw(st.sampled_from(OVERFLOWS))
    if limits:
        chosen["exact_leaf"] = draw(st.booleans())
        if draw(st.integers(0, 3)) == 3 and "node_budget" not in fixed:
            chosen["k_best"] = draw(st.integers(1, 20))
        else:
            chosen["stack_depth"] = draw(st.none() | st.integers(1, 8))
            chosen["node_budget"] = draw(st.none() | st.integers(1, 40))
    chosen["loading"] = draw(st.sampled_from(["uniform", "weighted"]))
    return bb1.load_profile(**chosen | fixed)


def real_profiles(antennas=(1, 4), **given):
    return profiles(antennas, tree="real", bound="projection", **given)


@st.composite
def inner_words(draw, p):
    """The profile with narrow y, n and a: that saturate seldom, or always."""
    chosen, symmetric = {}, SYMMETRIC_ROUNDINGS if preprunes(p) else ROUNDINGS
    if p.bound != "eigen":
        chosen["y_drop"] = draw(st.integers(0, p.r_bits - 1))
        chosen["y_rounding"] = draw(st.sampled_from(symmetric))
    for name in "na" if p.bound == "eigen" else "yna":
        full = getattr(widths(bb1.load_profile(p, **chosen)), name).bits
        near_full = st.integers(max(2, full - 4), min(full + 1, 63))
        chosen[f"{name}_bits"] = draw(st.none() | near_full | st.integers(2, max(2, full)))
    return bb1.load_profile(p, **chosen)


@st.composite
def engine_mrt(draw, p):
    """The profile with an engine that forms v."""
    chosen = {"users": draw(st.integers(1, 4)), "m_bits": draw(WORD_BITS)}
    chosen["s_bits"] = draw(st.integers(2, 4) | WORD_BITS)
    return bb1.load_profile(p, mrt="engine", loading="uniform", column_order="norm", **chosen)


@st.composite
def chip_profiles(draw, antennas=(1, 4), **given):
    """Either tree, with narrow inner words, an engine that forms v, or both."""
    p = draw(profiles(antennas, **given) | real_profiles(antennas, **given))
    for add in draw(st.sampled_from([[inner_words], [engine_mrt], [inner_words, engine_mrt]])):
        p = draw(add(p))
    return p


@st.composite
def channel_beta_profiles(draw, antennas=(1, 4), **given):
    """One beta for each channel, with any inner words and either `mrt`. No older engine takes these."""
    p = draw(real_profiles(antennas, beta="channel", v_frac=None, **given))
    if (
        "k_best" not in given
        and "node_budget" not in given
        and given.get("limits", True)
        and draw(st.booleans())
    ):
        p = bb1.load_profile(p, k_best=draw(st.integers(1, 9)), stack_depth=None, node_budget=None)
    for add in draw(st.sampled_from([[], [inner_words], [engine_mrt], [inner_words, engine_mrt]])):
        p = draw(add(p))
    held = [name for name in LARGEST_PART if p.mrt == "host" or symbol_bits(name) <= p.s_bits]
    factors = {
        key: draw(st.none() | st.floats(0.001, 1000) | st.floats(0.3, 5))
        for key in ("drive", "loading_factor")
    }
    return bb1.load_profile(p, modulation=draw(st.sampled_from(held)), **factors)


@st.composite
def factor_profiles(draw, antennas=(1, 4), users=(1, 3)):
    """A factorizer with any words, before any search that it can serve."""
    free = {"r_frac": None, "r_overflow": "saturate", "v_overflow": "saturate"}
    p = draw(real_profiles(antennas, v_frac=None, **free) | channel_beta_profiles(antennas, **free))
    chosen = {
        "users": draw(st.integers(*users)),
        "s_bits": max(draw(st.integers(2, 4) | WORD_BITS), symbol_bits(p.modulation)),
        "root_bits": draw(st.integers(3, 12)),
        "root_rounding": draw(st.sampled_from(["floor", "half_up"])),
        **{f"{name}_bits": draw(WORD_BITS) for name in ("h", "p", "gain", "m")},
        **{f"{name}_rounding": draw(st.sampled_from(ROUNDINGS)) for name in ("h", "p", "gain", "m")},
    }
    return bb1.load_profile(
        p, factor="engine", mrt="engine", loading="uniform", column_order="norm", **chosen
    )


def hostile_words(word):
    """The ends of a word's range, small values, and values of any length."""
    ends = st.sampled_from([word.lowest, word.highest, 0, 1])
    shortened = st.builds(int.__rshift__, st.integers(word.lowest, word.highest), st.integers(0, word.bits))
    return ends | shortened


@st.composite
def hostile_channels(draw, p):
    """Legal words for a factorizer. Where H has only a few different words, it has ties and a low rank."""
    word, rng = Word(p.h_bits, signed=True), np.random.default_rng(draw(st.integers(0, 2**31)))
    anywhere = st.just(rng.integers(word.lowest, word.highest + 1, 1000))
    h = rng.choice(
        draw(anywhere | st.lists(hostile_words(word), min_size=1, max_size=4)), (p.antennas, inputs(p))
    )
    if draw(st.booleans()):
        h[rng.random(p.antennas) < 0.5] = h[0]
    gain = 0 if has_a(p) else draw(hostile_words(Word(p.gain_bits)))
    return Channel(h.tolist(), draw(hostile_words(Word(2 * p.h_bits))), gain)


def factor_cases(**sizes):
    """A profile, and three channels for it."""
    return factor_profiles(**sizes).flatmap(
        lambda p: st.tuples(st.just(p), st.lists(hostile_channels(p), min_size=3, max_size=3))
    )


def integer_tables(p, seed, count=6):
    """Legal stimulus that no channel gives: words at both ends of the range, near zero, or anywhere."""
    rng, B = np.random.default_rng(seed), levels(p)
    tables = Batch.blank(p, count)

    def words(bits, *shape):
        top = 1 << bits - 1
        pool = [
            [-top, top - 1],
            [-1, 0, 1],
            [-top, 0, 0, 1, top - 1],
            [0, 0, 0, min(2, top - 1)],
            np.arange(-top, top),
        ]
        return rng.choice(np.array(pool[rng.integers(len(pool))]), (*shape, 2)) @ [
            1,
            0 if p.tree == "real" else 1j,
        ]

    for k in range(count):
        diagonal = np.clip(abs(words(p.r_bits, B).real), 1, (1 << p.r_bits - 1) - 1)
        tables.r[k] = np.triu(words(p.r_bits, B, B), 1) + np.diag(diagonal)
        tables.v[k] = words(p.v_bits, B)
        if p.mrt == "engine":
            tables.m[k], tables.s[k] = words(p.m_bits, B, inputs(p)), words(p.s_bits, inputs(p))
            filling = int(abs((tables.m[k] @ tables.s[k]).view(float)).max()).bit_length() + 1 - p.v_bits
            tables.shift[k] = np.clip(filling + rng.integers(-2, 3), 0, largest_shift(p))
    tables.start[:] = rng.integers(0, branches(p), (count, B))
    tables.form_v(p)
    derive_eigen_words(tables, p)
    return tables


def channels(seed, count, users, antennas):
    rng = np.random.default_rng(seed)
    H = rng.standard_normal((count, users, antennas, 2)) @ [1, 1j] / np.sqrt(2)
    return H, rng.choice(SYMBOLS, (count, users)) / np.sqrt(2)


def constellation_points(modulation, seed, *shape):
    """As odd integers."""
    corner = LARGEST_PART[modulation]
    parts = np.random.default_rng(seed).choice(np.arange(-corner, corner + 1, 2), (*shape, 2))
    return parts @ [1, 0j if modulation == "bpsk" else 1j]


def channel_tables(p, seed):
    """From the front end: ordinary channels, then a repeated antenna, no symbols and no channel."""
    H, s = channels(seed, 6, p.users or 1 + seed % 4, p.antennas)
    H[3, :, 0], s[4], H[5] = H[3, :, -1], 0, 0
    if p.beta == "channel":  # which takes no other symbols
        s = constellation_points(p.modulation, seed, *s.shape)
    return prepare(problems(H, s, 10.0 ** np.array([1, -1, -4, -2, 0, 0])), p, integer=True).tables


def assert_models_agree(p, tables):
    for k, compiled in enumerate(search_all(tables, p, jobs=1).listed()):
        assert compiled == run(p, tables.integers(k))[1]


def rounded(value, mode):
    """A Fraction, to an integer, by the textbook definitions."""
    half, sign = Fraction(1, 2), -1 if value < 0 else 1
    return {
        "floor": math.floor(value),
        "toward_zero": math.trunc(value),
        "half_up": math.floor(value + half),
        "half_away": sign * math.floor(abs(value) + half),
        "half_even": round(value),
    }[mode]


def narrowed(p, total):
    y = rounded(Fraction(total, 2**p.y_drop), p.y_rounding)
    return y if p.y_bits is None else int(math.copysign(min(abs(y), 2 ** (p.y_bits - 1) - 1), y))


def leaf_sums(p, tables, codes):
    """n and a of a whole vector, straight from their definitions. Every y is exact in a complex double."""
    x = [((1, -1) if p.tree == "real" else SYMBOLS)[code] for code in codes]
    y = [sum(complex(*word) * symbol for word, symbol in zip(row, x, strict=True)) for row in tables.r]
    if p.y_drop or p.y_bits:
        y = [complex(narrowed(p, int(u.real)), narrowed(p, int(u.imag))) for u in y]
    along = y if p.bound == "projection" else x
    a = sum(re * int(u.real) + im * int(u.imag) for (re, im), u in zip(tables.v, along, strict=True))
    return sum(int(u.real) ** 2 + int(u.imag) ** 2 for u in y), a


def best_gain(p, tables):
    """The largest a^2 / n of all leaves."""
    leaves = (
        leaf_sums(p, tables, codes) for codes in itertools.product(range(branches(p)), repeat=levels(p))
    )
    return max(Fraction(a * a, max(n, 1)) for n, a in leaves)


def least_mse(H, s, n0):
    """By brute force on the problem as the paper states it."""
    users, antennas = H.shape
    y = np.array(list(itertools.product(SYMBOLS, repeat=antennas))) @ H.T / np.sqrt(2 * antennas)
    beta = np.maximum((y.conj() @ s).real, 0) / ((abs(y) ** 2).sum(axis=1) + users * n0)
    return ((abs(s - beta[:, None] * y) ** 2).sum(axis=1) + beta**2 * users * n0).min()
