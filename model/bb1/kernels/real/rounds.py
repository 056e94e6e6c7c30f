"""One problem's search, shared out so that its course does not depend on the number of threads.

The open nodes belong to *shares*. In a round, every share advances by a fixed number of nodes, from the best
gap that was known when the round began. Between rounds the best leaf is passed on, and shares that have run
dry take half of another's nodes. Threads only decide which share runs when, so x and the nodes never vary.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from bb1.kernels.real.blocks import CAPACITY, COUNT, LARGEST_STEP, START, TAKE, advance, head_words
from bb1.kernels.real.layout import lay_out, leaf_gap

UNLIMITED = 1 << 62
_QUANTUM = 1 << 19  # nodes of a share in a round: a millisecond or two
_MOST_SHARES = 64
# A beam keeps a fixed number of nodes at each level. It proves nothing, but finds a good leaf early.
_FIRST_BEAMS = (1, 32)
_WIDEST_BEAM = 1 << 14
_NODES_PER_BEAM_NODE = 64  # how long the search runs before it tries a beam four times as wide
# With more blocks than this, a share can take 40 MB, and a node of a beam 2 kB. So there are fewer of each.
_MANY_BLOCKS, _FEW_SHARES, _NARROW_BEAM = 32, 4, 1 << 11

# Calls a function on each item, in any order and on any threads.
Spread = Callable[[Callable[["_Share"], None], list["_Share"]], Iterable[None]]


@dataclass(eq=False)
class _Share:
    stack: np.ndarray
    pools: np.ndarray
    best: np.ndarray
    width: int = 0
    gap: float = np.inf
    nodes: int = 0  # in the last round
    cut_short: bool = False

    def waiting(self) -> int:
        return int(self.pools[COUNT].sum())


class Search:
    """The best signs x for R and w, starting from `start`. The MSE is a constant plus `gap` / `scale`^2."""

    def __init__(self, R: np.ndarray, w: np.ndarray, start: np.ndarray, spread: Spread, stop: np.ndarray):
        y = np.empty(len(w))
        gap = leaf_gap(R, w, start, y)
        self.scale = max(float(np.sqrt((y * y).sum())), 2.0**-10) / float(np.sqrt((w * w).sum()))
        self.x, self.gap, self.nodes = start, gap * self.scale**2, 0
        self._problem, self._spread, self._stop = lay_out(R, w * self.scale), spread, stop
        self._fields = tuple(self._problem)  # numba is slow to find the type of a named tuple
        self._blocks = len(self._problem.root) // 8
        self._head = head_words(self._blocks)
        many = self._blocks > _MANY_BLOCKS
        self._most_shares, self._widest = (
            (_FEW_SHARES, _NARROW_BEAM) if many else (_MOST_SHARES, _WIDEST_BEAM)
        )

    def run(self, budget: int) -> bool:
        """Search until `nodes` would pass the budget. Returns whether x is proven to be the best."""
        for width in _FIRST_BEAMS:
            beam = self._root(width)
            if not self._round([beam], 0, budget):
                return False
        return self._exhaust(budget, beam)

    def least_gap(self, allowance: int) -> float:
        """A gap that no leaf is below. The nodes grow steeply with the radius, so few prove much of it."""
        x, gap, nodes = self.x, self.gap, self.nodes
        proven = 0.0
        for tenths in range(2, 10):
            self.gap = gap * tenths / 10
            if not self._exhaust(nodes + allowance, None):
                break
            proven = self.gap
            if self.x is not x:  # a leaf inside the radius, so the best of all
                break
        self.x, self.gap, self.nodes = x, gap, nodes
        return proven

    def _exhaust(self, budget: int, beam: _Share | None) -> bool:
        shares, began = [self._root(0)], self.nodes
        due = self._due(beam)
        while shares and not self._stop[0]:
            beams = []
            if beam and self.nodes >= due:
                beams = [beam := self._root(4 * beam.width)]
            quantum = _QUANTUM if beams else min(_QUANTUM, due - self.nodes)
            if not self._round(beams if beams and len(shares) == 1 else beams + shares, quantum, budget):
                return False
            due = self._due(beam) if beams else due
            shares = [share for share in shares if share.waiting()]
            if shares:
                self._divide(shares, min((self.nodes - began) // _QUANTUM * 2, self._most_shares))
        return not shares

    def _due(self, beam: _Share | None) -> int:
        """When the next beam is worth its nodes."""
        if beam is None or beam.width >= self._widest:
            return UNLIMITED
        return self.nodes + _NODES_PER_BEAM_NODE * max(beam.nodes, beam.width)

    def _round(self, shares: list[_Share], quantum: int, budget: int) -> bool:
        """Returns False if the budget ended it."""
        gap = self.gap

        def work(share: _Share) -> None:
            limits = UNLIMITED if share.width else quantum, budget - self.nodes, self._stop
            share.stack, share.gap, share.nodes, share.cut_short = advance(
                self._fields, share.stack, share.pools, self._head, share.width, gap, share.best, *limits
            )

        # Near the budget the shares take turns, so that each may have all that is left.
        most = sum(share.width * len(self.x) or quantum + LARGEST_STEP for share in shares)
        together = len(shares) > 1 and self.nodes + most <= budget
        if together:
            list(self._spread(work, shares))
        for share in shares:
            if not together:
                work(share)
            self.nodes += share.nodes
            if share.gap < self.gap:
                self.x, self.gap = share.best.copy(), share.gap
            if share.cut_short:
                self.nodes = budget
                return False
        return True

    def _empty(self, words: int, width: int = 0) -> _Share:
        pools = np.zeros((3, self._blocks), np.int64)
        pools[TAKE] = CAPACITY // 16
        return _Share(np.empty(words + (1 << 14), np.int32), pools, np.empty(len(self.x)), width)

    def _root(self, width: int) -> _Share:
        share, rows = self._empty(0, width), self._problem.root
        share.stack[: self._head], share.stack[self._head : self._head + len(rows)] = 0, rows
        share.pools[COUNT, -1] = 1
        return share

    def _divide(self, shares: list[_Share], wanted: int) -> None:
        """Halve the shares with the most nodes, until there are as many as wanted."""
        for giver in sorted(shares, key=_Share.waiting, reverse=True):
            if len(shares) >= wanted or giver.waiting() < 2:
                break
            taker, end, turn = self._empty(len(giver.stack) // 2), 0, 0
            taker.pools[TAKE] = giver.pools[TAKE]
            for block in np.flatnonzero(giver.pools[COUNT])[::-1].tolist():
                start, count, _ = giver.pools[:, block].tolist()
                nodes = giver.stack[start : start + count * (self._head + 8 * block + 8)].reshape(count, -1)
                given, kept = nodes[turn::2].ravel(), nodes[1 - turn :: 2]
                taker.stack[end : end + len(given)] = given
                taker.pools[START, block], taker.pools[COUNT, block] = end, count - len(kept)
                nodes[: len(kept)], giver.pools[COUNT, block] = kept, len(kept)
                end, turn = end + len(given), (turn + count) % 2
            shares.append(taker)
