"""The coverage model and the directed vectors."""

from fractions import Fraction

import numpy as np
import pytest

import bb1
from bb1.kernels import search_all
from bb1.spec.tables import Batch
from bb1.spec.tree_search import run
from bb1.vectors.faults.bins import bins, hits
from bb1.vectors.faults.directed import directed_vectors
from strategies import best_gain

LIMITED = bb1.load_profile("small", stack_depth=4, node_budget=12)


def problem(r, v, start):
    tables = Batch.zeros(1, len(v), eigen=False)
    tables.r[0], tables.v[0], tables.start[0] = r, v, start
    return tables


@pytest.mark.parametrize("p", [*map(bb1.load_profile, ("paper", "fast", "small")), LIMITED], ids=range(4))
def test_coverage_closes_and_both_models_agree_on_every_directed_vector(p):
    built, hit = directed_vectors(p), set()
    for k, compiled in enumerate(search_all(built.tables, p).listed()):
        assert compiled == run(p, built.tables.integers(k))[1]
        hit |= hits(p, built.tables.take([k]))
    assert built.open_bins == [] and hit >= set(bins(p))


def test_directed_vectors_keep_the_invariant():
    p = bb1.load_profile("small")
    tables = directed_vectors(p).tables
    for k, found in enumerate(search_all(tables, p).listed()):
        assert Fraction(found.a**2, found.n) == best_gain(p, tables.integers(k))


def test_the_stack_and_the_budget_are_met_at_their_edges():
    tables = directed_vectors(LIMITED).tables
    free = search_all(tables, bb1.load_profile(LIMITED, node_budget=None)).fields()
    assert {12, 13} <= set(free["nodes"])
    assert set(free["stack_overflow"][free["stack_peak"] == 4]) == {0, 1}


@pytest.mark.parametrize(
    ("v", "start", "hit", "missed"),
    [
        # With R = I the best x is the signs of v, and the root keeps a positive imaginary part.
        (
            [3 + 3j, 3 + 3j],
            [1, 1],
            {"no_sign_flip", "zero_den_start"},
            {"sign_flip", "start_returned", "tie_leaves"},
        ),
        ([3 + 3j, 3 - 3j], [1, 1], {"sign_flip"}, {"no_sign_flip", "start_optimal"}),
        ([3 + 2j, 2 + 3j], [0, 0], {"start_optimal"}, {"start_optimal_flipped", "sign_flip"}),
        ([3 + 2j, 2 + 3j], [3, 3], {"start_optimal_flipped"}, {"start_optimal"}),
        ([3, 3 + 3j], [1, 1], {"tie_children_02", "tie_leaves", "leaf_equal"}, {"tie_children_01"}),
        ([0, 0], [2, 1], {"zero_v", "start_returned"}, {"start_optimal", "kept_1"}),
    ],
)
def test_bins_are_hit_by_what_they_name_and_by_nothing_else(v, start, hit, missed):
    found = hits(bb1.load_profile(antennas=2), problem(np.eye(2), v, start))
    assert hit <= found and not missed & found


def test_the_report_shows_what_channels_alone_leave_open(cli, tmp_path):
    total = len(bins(bb1.load_profile("small")))
    assert f"{total} of {total} bins" in cli("vectors", "--profile", "small", "--out", tmp_path).out
    closed = cli("check", tmp_path, "--coverage").out
    assert f"{total} of {total} bins hit" in closed and "OPEN" not in closed
    cli("vectors", "--profile", "small", "--no-directed", "--out", tmp_path)
    rows = {
        line.split()[0]: line.split()[-1] for line in cli("check", tmp_path, "--coverage").out.splitlines()
    }
    assert rows["zero_v"] == "OPEN" and rows["sign_flip"].isdigit()
