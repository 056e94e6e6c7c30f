"""Hypothesis strategies and oracles that tests of the model and of the engine share."""

import itertools
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import bb1
from bb1.channels.problems import problems
from bb1.frontend import derive_eigen_words, prepare
from bb1.kernels import search_all
from bb1.spec.profile import branches, levels
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from bb1.spec.word_format import OVERFLOWS, ROUNDINGS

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


def integer_tables(p, seed, count=6):
    """Legal stimulus that no channel gives: words at both ends of the range, near zero, or anywhere."""
    rng, B = np.random.default_rng(seed), levels(p)
    tables = Batch.blank(p, count)

    def words(bits, *shape):
        top = 1 << bits - 1
        pool = [[-top, top - 1], [-1, 0, 1], [-top, 0, 0, 1, top - 1], [0, 0, 0, 2], range(-top, top)]
        return rng.choice(np.array(pool[rng.integers(len(pool))]), (*shape, 2)) @ [
            1,
            0 if p.tree == "real" else 1j,
        ]

    for k in range(count):
        diagonal = np.clip(abs(words(p.r_bits, B).real), 1, (1 << p.r_bits - 1) - 1)
        tables.r[k] = np.triu(words(p.r_bits, B, B), 1) + np.diag(diagonal)
        tables.v[k] = words(p.v_bits, B)
    tables.start[:] = rng.integers(0, branches(p), (count, B))
    derive_eigen_words(tables, p)
    return tables


def channels(seed, count, users, antennas):
    rng = np.random.default_rng(seed)
    H = rng.standard_normal((count, users, antennas, 2)) @ [1, 1j] / np.sqrt(2)
    return H, rng.choice(SYMBOLS, (count, users)) / np.sqrt(2)


def channel_tables(p, seed):
    """From the front end: ordinary channels, then a repeated antenna, no symbols and no channel."""
    H, s = channels(seed, 6, 1 + seed % 4, p.antennas)
    H[3, :, 0], s[4], H[5] = H[3, :, -1], 0, 0
    return prepare(problems(H, s, 10.0 ** np.array([1, -1, -4, -2, 0, 0])), p, integer=True).tables


def assert_models_agree(p, tables):
    for k, compiled in enumerate(search_all(tables, p, jobs=1).listed()):
        assert compiled == run(p, tables.integers(k))[1]


def leaf_sums(p, tables, codes):
    """n and a of a whole vector, straight from their definitions. Every y is exact in a complex double."""
    x = [((1, -1) if p.tree == "real" else SYMBOLS)[code] for code in codes]
    y = [sum(complex(*word) * symbol for word, symbol in zip(row, x, strict=True)) for row in tables.r]
    along = y if p.bound == "projection" else x
    a = sum(re * int(u.real) + im * int(u.imag) for (re, im), u in zip(tables.v, along, strict=True))
    return sum(int(u.real) ** 2 + int(u.imag) ** 2 for u in y), a


def best_gain(p, tables):
    """The largest a^2 / n of all leaves."""
    leaves = (
        leaf_sums(p, tables, codes) for codes in itertools.product(range(branches(p)), repeat=levels(p))
    )
    return max(Fraction(a * a, n) for n, a in leaves)


def least_mse(H, s, n0):
    """By brute force on the problem as the paper states it."""
    users, antennas = H.shape
    y = np.array(list(itertools.product(SYMBOLS, repeat=antennas))) @ H.T / np.sqrt(2 * antennas)
    beta = np.maximum((y.conj() @ s).real, 0) / ((abs(y) ** 2).sum(axis=1) + users * n0)
    return ((abs(s - beta[:, None] * y) ** 2).sum(axis=1) + beta**2 * users * n0).min()
