"""What the level optimal accepts, against every leaf of the tree."""

import itertools
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from bb1.spec import code_bits, levels, result_fields, run
from bb1.vectors import Vector
from bb1_tb.bench.judge import optimal, returned
from strategies import chip_profiles, integer_tables, leaf_sums


@pytest.mark.slow
@given(chip_profiles(antennas=(1, 2), limits=False), st.integers(0, 2**32))
def test_it_accepts_just_what_some_search_order_could_return(p, seed):
    p = replace(p, exact_leaf=True)
    tables = integer_tables(p, seed, 1).integers(0)
    outcome = run(p, tables)[1]._asdict()
    assume(not outcome["saturated"])
    vector = Vector(0, "", [], tables, {name: outcome[name] for name in result_fields(p)}, 0, [], 0, 0, 0)

    ones, leaves = 4**p.antennas - 1, {}
    for codes in itertools.product(range(2 ** code_bits(p)), repeat=levels(p)):
        leaves[sum(code << code_bits(p) * k for k, code in enumerate(codes))] = leaf_sums(p, tables, codes)
    gains = {x: Fraction(a * a, max(n, 1)) for x, (n, a) in leaves.items()}
    right = {
        (x ^ ones * (a < 0), n, abs(a)) for x, (n, a) in leaves.items() if gains[x] == max(gains.values())
    }

    assert (outcome["x"], outcome["n"], outcome["a"]) in right
    for x, path in itertools.product(leaves, (0, ones)):
        n, a = leaves[x ^ path]
        assert (not optimal(p, vector, returned(p, {"x": x}))) == any(x == one[0] for one in right)
        assert (not optimal(p, vector, returned(p, {"x": x, "n": n, "a": abs(a)}))) == (
            (x, n, abs(a)) in right
        )
