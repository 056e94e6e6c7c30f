"""Vectors that show small errors in a key, judged by faults that are planted in the readable model."""

import pytest

import bb1
from bb1.faults.generator.knife_edges import knife_edges
from bb1.spec.port_words import pack_stimulus
from bb1.spec.probe import SEARCH, Probe
from bb1.spec.tree_search import run
from bb1.vectors.own_tables.rules import checked_tables


def shows(p, tables, signal, code, flipped, while_set):
    def watch(name, value, place):
        here = (name, place.phase, place.code) == (signal, SEARCH, code)
        return value ^ (1 << flipped) if here and (value >> while_set) & 1 else value

    problems = map(tables.integers, range(len(tables.v)))
    return any(run(p, one)[1][:5] != run(p, one, probe=Probe(watch))[1][:5] for one in problems)


def test_each_pair_is_legal_and_turns_on_one_lsb_of_lambda():
    p = bb1.load_profile("small")
    tables, _ = knife_edges(p, 1000)
    checked_tables(p, pack_stimulus(p, tables), 0)
    assert len(tables.v) == 384 and (abs(tables.lam[::2] - tables.lam[1::2]).sum(axis=1) == 1).all()
    for k in range(0, 40, 2):
        assert run(p, tables.integers(k))[1] != run(p, tables.integers(k + 1))[1]
    assert all(shows(p, tables, "gap", code, flipped=0, while_set=7) for code in range(4))


@pytest.mark.parametrize(("name", "codes"), [("fast", (1, 2, 3)), ("stream", (1,))])
def test_tied_leaves_show_a_low_bit_of_a_large_square(name, codes):
    p = bb1.load_profile(name, antennas=6)
    tables, _ = knife_edges(p, 1000)
    assert all(shows(p, tables, "a_squared", code, 3, high) for code in codes for high in (33, 34))


@pytest.mark.parametrize(
    "settings",
    [
        {"bound": "eigen", "antennas": 2, "r_bits": 3, "v_bits": 3, "lambda_bits": 3},
        {"bound": "eigen", "antennas": 3, "mrt": "engine", "users": 1, "k_best": 2},
        {"bound": "eigen", "antennas": 20, "node_budget": 1},
        {"antennas": 4, "r_bits": 3, "v_bits": 3, "cost_bits": 2},
        {"antennas": 4, "r_bits": 3, "v_bits": 3, "cost_bits": 64},
        {"antennas": 2, "tree": "real", "r_bits": 18, "v_bits": 18, "cost_bits": 3, "n_bits": 2, "a_bits": 2},
    ],
)
def test_any_profile_gets_legal_and_short_ones(settings):
    p = bb1.load_profile("fast", **settings)
    tables, _ = knife_edges(p, 30)
    checked_tables(p, pack_stimulus(p, tables), 0)
    assert all(run(p, tables.integers(k))[1].nodes <= 30 for k in range(min(len(tables.v), 8)))
