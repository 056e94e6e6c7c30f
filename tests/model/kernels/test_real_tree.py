"""The real tree: the invariant, and that the compiled model equals the readable one."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.spec.port_words import pack_stimulus, tables_of
from bb1.spec.signal_widths import is_exact
from bb1.spec.tree_search import run
from strategies import best_gain, integer_tables, leaf_sums, real_profiles

SEEDS = st.integers(0, 2**32)


@settings(max_examples=100)
@given(real_profiles() | real_profiles(limits=False), SEEDS)
def test_an_unflagged_search_finds_the_optimum_of_its_tables(p, seed):
    tables = integer_tables(p, seed, count=2)
    for k, stimulus in enumerate(pack_stimulus(p, tables).tolist()):
        one, found = tables.integers(k), run(p, tables_of(p, stimulus))[1]
        assert leaf_sums(p, one, [found.x >> bit & 1 for bit in range(2 * p.antennas)]) == (found.n, found.a)
        flagged = found.stack_overflow or found.budget_hit
        assert not (flagged and is_exact(p))
        if p.exact_leaf and not flagged:
            assert Fraction(found.a**2, found.n) == best_gain(p, one)
