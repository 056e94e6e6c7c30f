"""The close calls, judged by a comparator of mantissas and exponents that is put into the readable model."""

import itertools

import pytest

import bb1
from bb1.faults.directed import directed_vectors
from bb1.faults.generator.exact_sums import summing_to
from bb1.faults.generator.problems import Rng, legal
from bb1.spec import blocks, tree_search
from bb1.spec.tree_search import run, walk


def products(p, first, second):
    """Of the mantissas, and by how much the left one's exponent is the larger."""

    def product(num, den):
        lengths = num.bit_length() + den.bit_length()
        return num * den << 2 * p.cost_bits >> lengths, lengths

    (left, high), (right, low) = product(first.num, second.den), product(second.num, first.den)
    return left, right, high - low


def stored_node_calls(p, monkeypatch):
    """The products of each test of a stored node that is nearly a tie, and that the result hangs on."""
    built, right_test = directed_vectors(p), tree_search.passes
    for k in (
        k for k, label in enumerate(built.labels) if label == "a close call in the test of a stored node"
    ):
        tables = built.tables.integers(k)
        steps, outcome = run(p, tables)
        met = {(step.node.key, blocks.limit(p, step.radius)) for step in steps[1:] if step.node.level}
        for key, limit in met:
            if abs(key.num * limit.den - limit.num * key.den) << 24 > key.num * limit.den:
                continue

            def turned(p, node, radius, probe, pair=(key, limit)):
                hit = node.level > 0 and (node.key, blocks.limit(p, radius)) == pair
                return right_test(p, node, radius, probe) != hit

            with monkeypatch.context() as patch:
                patch.setattr(tree_search, "passes", turned)
                wrong = run(p, tables)[1]
            if wrong._replace(steps=0) != outcome._replace(steps=0):
                yield products(p, key, limit)


@pytest.mark.parametrize("name", ["fast", "stream"])
def test_a_stuck_bit_of_either_product_changes_a_result_at_each_alignment(name, monkeypatch):
    p = bb1.load_profile(name)
    calls = list(stored_node_calls(p, monkeypatch))

    def less(left, right, excess):
        return left << max(excess, 0) < right << max(-excess, 0)

    def shown(excess, side, bit, value):
        for *pair, own in calls:
            stuck = list(pair)
            stuck[side] = pair[side] & ~(1 << bit) | value << bit
            if own == excess and less(*stuck, own) != less(*pair, own):
                return True
        return False

    bits = range(2, 2 * p.cost_bits - 2)  # the alignment fixes the top two, and a tie the lowest
    stuck = list(itertools.product((-1, 0, 1), (0, 1), bits, (0, 1)))
    assert sum(shown(*fault) for fault in stuck) >= 0.95 * len(stuck)


@pytest.mark.parametrize(
    ("name", "n", "a"),
    [("fast", 2**19 + 2, 54321), ("paper", 2**18 - 2, 4321), ("massive", 2**25 - 1, 99999)],
)
def test_a_path_has_the_sums_that_are_asked_for(name, n, a):
    p = bb1.load_profile(name)
    tables = legal(p, [summing_to(p, Rng(0), 0, n, a)]).integers(0)
    leaf = walk(p, tables, [0] * len(tables.v))
    assert (leaf.n, leaf.a) == (n, a)
