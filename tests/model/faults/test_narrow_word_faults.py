"""The faults of the inner words and of the engine's MRT, planted a second time: in the readable model."""

import dataclasses
import functools
import itertools

import pytest

import bb1
from bb1.faults.catalog.derive import faults
from bb1.faults.directed import directed_vectors
from bb1.faults.generator.problems import Rng
from bb1.faults.generator.starts import drawn
from bb1.kernels import search_all
from bb1.spec import blocks, tree_search
from bb1.spec.port_words import result_fields
from bb1.spec.word_format import Word, shifted
from faulty import both_results

PROFILES = {
    "real": bb1.load_profile("stream"),
    "complex": bb1.load_profile("stream", tree="complex", antennas=4, n_bits=15, a_bits=16, y_bits=8),
}


def in_re(wrong):
    """For a function that is called for the real part and then for the imaginary part, in turn."""
    turns = itertools.cycle((True, False))
    return lambda right, *given: wrong(right, *given) if next(turns) else right(*given)


def y_rounds_away(right, p, total):
    return right(dataclasses.replace(p, y_rounding="half_away"), total)


def y_takes_the_most_negative_word(right, p, total):
    return (
        max(shifted(total, p.y_drop, p.y_rounding), -(2 ** (p.y_bits - 1))) if total < 0 else right(p, total)
    )


def y_misses_its_lowest_dropped_bit(right, p, total):
    return right(p, total & ~1)


def n_wraps(right, value, bits, signed=True):
    return right(value, bits) if signed else value % 2**bits


def a_takes_the_other_limit(right, value, bits, signed=True):
    return (
        abs(right(value, bits))
        if signed and bits > 10 and value < right(value, bits)
        else right(value, bits, signed)
    )


def n_is_at_least_one(right, *given):
    node = right(*given)
    return dataclasses.replace(node, n=max(node.n, 1))


def num_can_be_zero(right, p, *given):
    node = right(p, *given)
    return dataclasses.replace(node, key=node.key._replace(num=node.key.num if node.n else 0))


def only_a_sets_the_flag(right, p, *given):
    whole_n = right(dataclasses.replace(p, n_bits=None), *given)
    return dataclasses.replace(right(p, *given), saturated=whole_n.saturated)


def zero_starts_negative(right, *given):
    made = right(*given)
    return dataclasses.replace(made, start=[(re <= 0) + 2 * (im < 0) for re, im in made.v])


def v_is_floored(right, p, total, shift):
    return right(dataclasses.replace(p, v_rounding="floor"), total, shift)


def v_wraps_upward(right, p, total, shift):
    return right(dataclasses.replace(p, v_overflow="wrap") if total > 0 else p, total, shift)


def five_shifts_by_four(right, p, total, shift):
    return right(p, total, 4 if shift == 5 else shift)


def sum_is_a_bit_short(right, p, total, shift):
    largest = 2 * p.users * 2 ** (p.m_bits - 1) * 2 ** (p.s_bits - 1)
    return right(p, Word(largest.bit_length(), signed=True).decode(total), shift)


def least_s_changes_sign(right, row, s, probe):
    return right(row, [(4 if re == -4 else re, im) for re, im in s], probe)


def one_word_of_m_is_lost(right, p, tables, probe):
    m = [list(row) for row in tables.m]
    m[2][1] = 0, 0
    return right(p, dataclasses.replace(tables, m=m), probe)


PLANTED = {
    "rounding Re y is by half_away": (blocks, "narrow_row", in_re(y_rounds_away)),
    "rounding Re y misses dropped bit 0": (blocks, "narrow_row", in_re(y_misses_its_lowest_dropped_bit)),
    "the negative limit of Re y is one too far from zero": (
        blocks,
        "narrow_row",
        in_re(y_takes_the_most_negative_word),
    ),
    "the limit of n wraps": (blocks, "saturate", n_wraps),
    "the negative limit of a gives the other limit": (blocks, "saturate", a_takes_the_other_limit),
    "a node's own n is max(n, 1)": (tree_search, "child", n_is_at_least_one),
    "num takes n for max(n, 1)": (tree_search, "child", num_can_be_zero),
    "saturated is not set by the limit of n": (tree_search, "child", only_a_sets_the_flag),
    "the start vector takes a zero Re v for negative": (blocks, "mrt", zero_starts_negative),
    "M[2][1] reads as 0": (blocks, "mrt", one_word_of_m_is_lost),
    "rounding Re v is by floor": (blocks, "v_word", in_re(v_is_floored)),
    "the positive limit of Re v wraps": (blocks, "v_word", in_re(v_wraps_upward)),
    "a shift of 5 acts as 4": (blocks, "v_word", five_shifts_by_four),
    "Re of M s loses its top bit": (blocks, "v_word", in_re(sum_is_a_bit_short)),
    "the most negative Re s has the wrong sign": (blocks, "product", least_s_changes_sign),
}


@functools.cache
def short_vectors(p):
    """With their right results: those of `stream`, or else the problems that climbs start from."""
    tables = directed_vectors(p).tables if p.tree == "real" else drawn(p, Rng(0), 16)
    results = search_all(tables, p, 1).listed()
    order = sorted((result.steps, k) for k, result in enumerate(results) if result.steps < 200)
    return [(tables.take([k]), word(p, results[k])) for _, k in order]


def word(p, outcome):
    return {name: getattr(outcome, name) for name in result_fields(p)}


@pytest.mark.slow
@pytest.mark.parametrize("tree", PROFILES)
@pytest.mark.parametrize("name", PLANTED)
def test_a_directed_vector_catches_it_and_the_faulty_model_gives_the_same_wrong_word(name, tree, monkeypatch):
    p, (module, function, wrong) = PROFILES[tree], PLANTED[name]
    (fault,) = (fault for fault in faults(p) if fault.name == name)
    monkeypatch.setattr(module, function, functools.partial(wrong, getattr(module, function)))
    claims = (
        (tables, right, both_results(p, tables, fault.injection, 300)[0])
        for tables, right in short_vectors(p)
    )
    wrong_words = (
        (tables, claim) for tables, right, claim in claims if claim != right and claim["nodes"] < 100
    )
    caught = list(itertools.islice(wrong_words, 3))
    assert caught
    for tables, claim in caught:
        assert word(p, tree_search.run(p, tables.integers(0))[1]) == claim
