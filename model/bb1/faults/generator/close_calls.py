"""Vectors in which a comparator meets a tie, or misses one by a hair, with every bit of its operands in use.

Nothing else shows a fault in the low bits of its products, and a climb is too slow to find many. So the sums
of two siblings at level 1 are drawn in bulk and solved for a tie, and only the closest become problems. Each
comparator gets a choice of these in which its products' bits come in as many combinations as can be.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bb1.faults.catalog.comparator_faults import comparators
from bb1.faults.catalog.sites import ANYWHERE, Effect, Injection, Site
from bb1.faults.generator.exact_sums import largest_n, largest_sum, largest_word, set_row, summing_to
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.problems import Rng, legal, tops, turn_levels
from bb1.faults.generator.simulator import Simulator, Steps
from bb1.spec.profile import Profile, branches, code_bits, levels
from bb1.spec.signal_widths import ceiling
from bb1.spec.tables import SYMBOLS, Batch

_DRAWS = 1 << 17
_CLOSEST = 96  # of each sort are kept: ties and near ties, at each alignment
_CALLS, _FAILURES = 18, 150  # for each comparator
_MOST_N, _MOST_A = 3 << 23, 1 << 17  # so that a product fits an int64


class _Calls(NamedTuple):
    """Two siblings have y = row + diagonal and row - diagonal. The first is the comparator's left operand."""

    n: np.ndarray  # of their parent
    a: np.ndarray
    row: np.ndarray
    diagonal: np.ndarray
    v: np.ndarray
    operands: np.ndarray  # num and den of the first, and of the second


def _length(values: np.ndarray) -> np.ndarray:
    return np.frexp(values)[1].astype(np.int64)


def _rounded(values: np.ndarray, bits: int, up: bool) -> np.ndarray:
    dropped = np.maximum(_length(values) - bits, 0)
    return -((-values >> dropped) << dropped) if up else (values >> dropped) << dropped


def _drawn(p: Profile, rng: Rng, site: Site, parts: int) -> _Calls:
    """The siblings differ in one part of their symbol, or in both."""
    draws = iter(rng.between(0, (1 << 30) - 1, 12, _DRAWS))

    def under(most: np.ndarray | int, octaves: np.ndarray | int) -> np.ndarray:
        drawn = next(draws)
        return np.maximum((most * (1024 + (drawn & 1023))) >> (11 + (drawn >> 10) % octaves), 1)

    exact, projection, v_top = site == Site.LEAF_TEST, p.bound == "projection", tops(p)[1]
    bits, outward = 62 if exact else p.cost_bits or 62, p.exact_leaf and site != Site.PAIR_TEST
    n = under(max(1, min(largest_n(p, 2), _MOST_N, 8 << bits)), 12 if exact else 3)
    root = np.sqrt(n).astype(np.int64)
    most_a = v_top * (root if projection else 2 * (levels(p) - 2))
    a = under(np.minimum(most_a, min(_MOST_A, ceiling(p.a_bits, signed=True) * 3 // 4)), 5)
    diagonal = under(largest_word(p), largest_word(p).bit_length())
    most_v = np.clip(a // root if projection else a // 8, 1, v_top)
    v = under(most_v, _length(most_v))
    v = np.where((next(draws) & 63) == 0, 0, v)
    a_step = parts * v * (diagonal if projection else 1)

    # Two products differ in their exponents only if a power of two lies between the nums or the dens.
    astride = next(draws) % 3
    between_dens = (
        np.sqrt(1 << (_length(a * a) - 1)).astype(np.int64) + next(draws) % (2 * a_step + 1) - a_step
    )
    a, n = (
        np.where(astride == 1, np.maximum(between_dens, 1), a),
        np.where(astride == 2, 1 << (_length(n) - 1), n),
    )
    row = (2 * n * a_step // (a * parts * diagonal) + 1) // 2
    a = np.where((astride == 2) & (row > 0), n * a_step // np.maximum(parts * row * diagonal, 1), a)
    sign = 1 - 2 * (next(draws) & 1)
    a, row, v, a_step = np.minimum(a, _MOST_A), sign * row, sign * v, sign * a_step

    den, other_den = _rounded((a + a_step) ** 2, bits, True), _rounded((a - a_step) ** 2, bits, not outward)
    apart, unit = 4 * parts * row * diagonal, 1 << np.maximum(_length(n) - bits, 0)
    lsbs = (apart + next(draws) % unit) // unit - np.where(outward & (unit > 1), 1, 0)
    solved = np.rint(lsbs * (other_den / np.where(den == other_den, 1, den - other_den)))
    solved = np.clip(solved, 0, _MOST_N).astype(np.int64) * unit + next(draws) % unit * (-1 if outward else 1)
    other_n = np.where(den == other_den, n, solved)
    if p.tree == "complex":
        other_n -= other_n & 1
    operands = _rounded(other_n + apart, bits, False), den, _rounded(other_n, bits, outward), other_den
    odd = (row + diagonal) & 1 if parts < code_bits(p) else 0  # the other part of y
    n, a = other_n - parts * (row - diagonal) ** 2 - odd, a - parts * v * row if projection else a
    fits = (n > 1) & (a > abs(a_step)) & (abs(row) <= largest_sum(p, 1))
    fits &= other_n + abs(apart) <= min(largest_n(p, 2), _MOST_N)
    return _Calls(*(one[fits] for one in (n, a, row, diagonal, v, np.stack(operands, axis=1))))


def _closest(calls: _Calls, exact: bool) -> _Calls:
    """Near ties with the least difference, and ties whose products end in the fewest zeros."""
    num, den, other_num, other_den = calls.operands.T
    left, right = num * other_den, other_num * den
    scale, other_scale = (_length(x) + _length(y) for x, y in ((num, other_den), (other_num, den)))
    weight = np.where(left == right, left & -left, right - left) / (1 if exact else 1 << scale)
    chosen = []
    for wanted, excess in itertools.product((left == right, left < right), (-1, 0, 1)):
        places = np.flatnonzero(wanted & (scale - other_scale == excess))
        places = places[np.argsort(weight[places], kind="stable")[: 8 * _CLOSEST]]
        chosen.append(places[np.sort(np.unique(left[places], return_index=True)[1])[:_CLOSEST]])
    return _Calls(*(one[np.concatenate(chosen)] for one in calls))


def _patterns(p: Profile, calls: _Calls, exact: bool) -> tuple[np.ndarray, np.ndarray]:
    """By view and call: the bits of a product that decide, and its zeros followed by its ones.

    A view is the left or the right product, at any alignment or at just one.
    """
    bits, (num, den, other_num, other_den) = min(p.cost_bits or 31, 31), calls.operands.T
    excess = np.zeros_like(num)
    if not exact:
        excess = _length(num) + _length(other_den) - _length(other_num) - _length(den)
        num, den, other_num, other_den = (
            np.ldexp(np.frexp(one)[0], bits).astype(np.int64) for one in calls.operands.T
        )
    products, lifts = np.array([num * other_den, other_num * den]), np.array([excess > 0, excess < 0])
    left, right = (products << lifts)[..., None]
    weights = 1 << np.arange(int(products.max(initial=1)).bit_length())
    flips = weights << lifts[..., None]
    decide = np.array([(left ^ flips[0]) < right, left < (right ^ flips[1])]) != (left < right)
    ones = (products[..., None] & weights) > 0
    views = [np.ones(len(excess), bool), *(excess == one for one in (-1, 0, 1) if not exact)]
    return (
        np.concatenate([decide & view[:, None] for view in views]),
        np.concatenate([np.concatenate([~ones, ones], axis=2)] * len(views)),
    )


def _problem(p: Profile, rng: Rng, call: _Calls, site: Site, first: int, second: int) -> Batch:
    """`first` is the first sibling's code, and `second` the other's once that is turned to code 0."""
    n, a, row, diagonal, weight = map(int, call[:-1])
    r, v, start = summing_to(p, rng, 2, n, a)
    y = [row + diagonal if (second >> part) & 1 else (row + diagonal) & 1 for part in range(2)]
    set_row(p, r, 1, diagonal, y[0] if p.tree == "real" else complex(y[0] + y[1], y[1] - y[0]) / 2)
    v[1], start[1] = weight * complex(second & 1, second >> 1), SYMBOLS[second]
    turn = np.ones(levels(p), complex)
    turn[1] = SYMBOLS[first].real if p.tree == "real" else SYMBOLS[first] / SYMBOLS[0]
    if site in (Site.NODE_TEST, Site.PAIR_TEST):  # a start vector that lets both siblings in
        set_row(p, r, 0, rng.size(largest_word(p)), 0)
        turn[0], start[0] = -1, -start[0]
    return legal(p, [turn_levels((r, v, start), turn)])


def _codes(p: Profile, rng: Rng, site: Site, place: int) -> tuple[int, int]:
    """As `_problem` takes them."""
    if site != Site.PAIR_TEST:
        return rng.between(0, branches(p) - 1) if place == ANYWHERE else place, 1
    lower, higher = divmod(place, 4)
    turned = SYMBOLS[lower] / SYMBOLS[higher] * SYMBOLS[0]
    return higher, 1 if p.tree == "real" else int(np.argmin(abs(SYMBOLS - turned)))


class _Choice:
    """Ranks calls by the faults that they would newly show: bit i is wrong while bit j is 0, or 1."""

    def __init__(self, p: Profile, rng: Rng, site: Site, parts: int) -> None:
        self.calls = _closest(_drawn(p, rng, site, parts), site == Site.LEAF_TEST)
        self._decide, self._values = _patterns(p, self.calls, site == Site.LEAF_TEST)
        self._rankings: dict[tuple[int, ...], list[int]] = {}

    def after(self, taken: tuple[int, ...]) -> list[int]:
        if taken not in self._rankings:
            views, _, bits = self._decide.shape
            worth = np.tile(1 + bits * np.eye(bits, dtype=np.int32), (views, 1, 2))  # i = j is a stuck bit
            worth[:2] *= 4
            for k in taken:
                worth *= ~(self._decide[:, k, :, None] & self._values[:, k, None, :])
            gains = np.zeros(len(self.calls.n), np.int64)
            for decide, values, unseen in zip(self._decide, self._values, worth, strict=True):
                seen = decide.any(axis=1)
                gains[seen] += ((decide[seen] @ unseen) * values[seen]).sum(axis=1)
            self._rankings[taken] = np.argsort(-gains, kind="stable")[: (gains > bits).sum()].tolist()
        return self._rankings[taken]


def close_calls(p: Profile, rng: Rng) -> Iterator[tuple[Batch, str]]:
    """Each with its label. The result of each changes if that one comparison is turned round."""
    choices: dict[tuple[Site, int], _Choice] = {}
    simulator, steps = Simulator(p, 1), 100 + 8 * levels(p)

    def shows(call: _Calls, site: Site, place: int) -> bool:
        num, den, other_num, other_den = call.operands.tolist()
        products = (num * other_den) + (other_num * den)
        turned_round = Injection(site, Effect.ONE_COMPARISON, place=place, amount=products)
        problem, simulator.count = _problem(p, rng, call, site, *_codes(p, rng, site, place)), 0
        order = simulator.shortest(simulator.add(problem, counts(p, problem, p.node_budget or steps)), steps)
        return bool(simulator.run(turned_round, order, Steps(steps, steps)).found)

    for name, site, place, _ in comparators(p) if levels(p) >= 4 else ():
        if place == ANYWHERE and site in (Site.CHILD_TEST, Site.PAIR_TEST):
            continue
        parts = _codes(p, rng, site, place)[1].bit_count()
        sort = Site.CHILD_TEST if site == Site.NODE_TEST else site, parts
        choice = choices[sort] = choices.get(sort) or _Choice(p, rng, *sort)
        taken: tuple[int, ...] = ()
        failed: set[int] = set()
        while len(taken) < _CALLS and len(failed) < _FAILURES:
            k = next((k for k in choice.after(taken) if k not in failed), None)
            if k is None:
                break
            if shows(_Calls(*(one[k] for one in choice.calls)), site, place):
                taken += (k,)
                yield simulator.tables.take([0]), f"a close call in {name}"
            else:
                failed.add(k)
