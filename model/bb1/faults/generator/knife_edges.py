"""Vectors whose result turns on one key, so that they show a small error anywhere on the way to that key.

They aim at the faults of a netlist, which may flip one bit only while another is set.
"""

import numpy as np

from bb1.faults.generator.exact_sums import largest_n, largest_word, set_row, summing_to
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.problems import Problem, Rng, legal, tops
from bb1.spec.blocks import round_down
from bb1.spec.profile import Profile, has_a, levels
from bb1.spec.signal_widths import signals
from bb1.spec.tables import Batch

SHORT_NODES = 2000
_LAMBDA_PAIRS, _LAMBDA_DRAWS = 192, 1024
_SQUARES_FOR_EACH_LENGTH = 12  # are drawn, and about one in four has just that a


def knife_edges(p: Profile, longest: int, seed: int = 0) -> tuple[Batch, str] | None:
    """Problems of at most `longest` nodes and their label, if the profile has such a key."""
    most_nodes = min(longest, SHORT_NODES)
    if p.bound == "eigen" and levels(p) > 1:
        return _lambda_edges(p, Rng(seed), most_nodes), "the result turns on one LSB of lambda"
    if p.bound == "projection" and has_a(p) and p.cost_bits and levels(p) >= 4:
        return _tied_squares(p, Rng(seed), most_nodes), "leaves tie on a den that needs no rounding"
    return None


def _outcomes(p: Profile, tables: Batch, most_nodes: int) -> np.ndarray:
    """A row for each problem, whose first entry is its nodes."""
    found = counts(p, tables, min(p.node_budget or most_nodes + 1, most_nodes + 1))
    return np.column_stack([found[field].astype(np.int64) for field in ("nodes", "stack_peak", "n", "a")])


def _any_centres(p: Profile, rng: Rng, open_rows: int) -> Problem:
    """The smaller the diagonal is beside the other words, the further out the centres lie."""
    (r_top, v_top), size = tops(p), levels(p)
    r = rng.words(max(1, r_top >> rng.pick(0, 0, 0, 1, 2)), size, size)
    diagonal = max(1, r_top >> rng.between(0, 3))
    r[:open_rows, :open_rows] *= diagonal / (4 * r_top)
    np.fill_diagonal(r, rng.between((diagonal + 1) // 2, diagonal, size))
    # Only the most negative words give den its top bit.
    v = rng.words(v_top, size) if rng.between(0, 7) else np.full(size, -(v_top + 1) * (1 + 1j))
    return r, v, rng.symbols(size)


def _lambda_edges(p: Profile, rng: Rng, most_nodes: int) -> Batch:
    """Pairs of problems that differ by 1 in one lambda, and in their results. A smaller lambda is legal."""
    level = rng.between(1, levels(p) - 1, _LAMBDA_DRAWS)
    drawn = legal(p, [_any_centres(p, rng, open_rows) for open_rows in level.tolist()])

    def with_lambda(chosen: np.ndarray, words: np.ndarray) -> Batch:
        tables = drawn.take(chosen)
        tables.lam[np.arange(len(chosen)), level[chosen]] = words
        return tables

    chosen = np.arange(_LAMBDA_DRAWS)
    high = drawn.lam[chosen, level].astype(np.int64)
    low = high // 8
    at_low, at_high = (_outcomes(p, with_lambda(chosen, words), most_nodes) for words in (low, high))
    usable = (at_low != at_high).any(axis=1) & (np.maximum(at_low[:, 0], at_high[:, 0]) <= most_nodes)
    chosen = chosen[usable][:_LAMBDA_PAIRS]
    low, high, at_high = low[chosen], high[chosen], at_high[chosen]
    while (high - low > 1).any():
        middle = (low + high) // 2
        like_high = (_outcomes(p, with_lambda(chosen, middle), most_nodes) == at_high).all(axis=1)
        low, high = np.where(like_high, low, middle), np.where(like_high, middle, high)
    pairs = with_lambda(np.repeat(chosen, 2), np.column_stack([low, high]).ravel())
    return pairs.take(_outcomes(p, pairs, most_nodes)[:, 0] <= most_nodes)


def _tied_squares(p: Profile, rng: Rng, most_nodes: int) -> Batch:
    """The best leaves share an a whose square is a key as it stands. One more in any bit breaks their tie."""
    bits, longest_a = p.cost_bits or 0, signals(p)["a"].largest.bit_length()
    first = 2 if p.mrt == "engine" else 1  # the lowest level that adds to n and a
    problems = []
    for length in range(bits // 2, longest_a + 1):
        for _ in range(_SQUARES_FOR_EACH_LENGTH):
            a = round_down(rng.between(1 << (length - 1), (1 << length) - 1), bits // 2)
            n = min(largest_n(p, first), max(4, (2 * a // tops(p)[1]) ** 2))
            r, v, start = summing_to(p, rng, first, n, a)
            set_row(p, r, 0, largest_word(p), largest_word(p))
            # The start vector must lose to those leaves.
            if p.mrt == "engine":
                v[1] = -1
            else:
                start[1:-1] *= -1
            problems.append((r, v, start))
    if not problems:
        return Batch.blank(p, 0)
    tables = legal(p, problems)
    found = _outcomes(p, tables, most_nodes).tolist()
    keeps = [nodes <= most_nodes and round_down(a * a, bits) == a * a > 0 for nodes, _, _, a in found]
    return tables.take(np.array(keeps))
