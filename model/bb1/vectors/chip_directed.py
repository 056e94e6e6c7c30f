"""The directed vectors of a whole chip: the factorizer's corners, and what only the join can get wrong.

No H leads to the search's own directed tables, so these claim none of its coverage.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bb1.faults.factor import directed_channels
from bb1.faults.generator.long_searches import cut_off
from bb1.kernels import search_all
from bb1.spec.chip_words import Channels
from bb1.spec.factor_widths import largest_symbol
from bb1.spec.profile import Profile, has_a, inputs, levels
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.vectors.golden import factored
from bb1.vectors.read import block_size

# A channel takes thousands of cycles, so there are few.
_CORNERS, _CORNERS_TRIED, _MOST_ORDERS, _LONG_RUN = 16, 64, 64, 70
_DRAWS = 256


class Run(NamedTuple):
    """One channel, and the symbol vectors that follow it."""

    label: str
    channel: Channels
    s: np.ndarray  # (N, 2U)


class ChipDirected(NamedTuple):
    """An entry for each vector."""

    channels: Channels
    s: np.ndarray
    labels: list[str]


class Tried(NamedTuple):
    nodes: np.ndarray  # 0 with K-best, whose effort is fixed
    codes: np.ndarray  # x, in tree order
    order: np.ndarray
    imprecise: np.ndarray


def chip_directed(p: Profile, longest: int, jobs: int | None) -> tuple[ChipDirected, dict[str, int]]:
    """The vectors, of which none has more than `longest` nodes, and counts of what they reach."""
    builder = _Builder(p, longest, jobs)
    runs = [*builder.corners(), *builder.orders(), *builder.flags_and_runs()]
    if not runs:
        raise InputError(
            f"no directed search ends within {longest} nodes: raise --longest, or give --no-directed"
        )
    made = _joined(runs)
    tried = builder.tried(made.channels, made.s)
    flag_steps = np.diff(tried.imprecise.astype(int))
    # A route is a level, the column of A that it holds, and the sign that the search gave it.
    routes = (((np.arange(levels(p)) * levels(p)) + tried.order) * 2) + tried.codes
    # An antenna's two columns have one norm, and the first of equals wins. So level 0 is a real part.
    places = (levels(p) ** 2) - p.antennas if p.sorted_qr and p.antennas > 1 else levels(p)
    return made, {
        "orders": len(np.unique(tried.order, axis=0)),
        "routes": len(np.unique(routes)),
        "most_routes": 2 * places,
        "flag_rises": int((flag_steps > 0).sum()),
        "flag_falls": int((flag_steps < 0).sum()),
        "left_out": builder.left_out,
    }


def _joined(runs: list[Run]) -> ChipDirected:
    channels = Channels.joined([run.channel.take([0] * len(run.s)) for run in runs])
    labels = [run.label for run in runs for _ in run.s]
    return ChipDirected(channels, np.concatenate([run.s for run in runs]), labels)


class _Builder:
    def __init__(self, p: Profile, longest: int, jobs: int | None) -> None:
        self.p, self.longest, self.jobs = p, longest, jobs
        self.rng, self.left_out = np.random.default_rng(0), 0
        # Random channels, each with symbols for which its search is short, the shortest first.
        drawn, s = self._drawn_channels(), self._symbols(_DRAWS)
        tried = self.tried(drawn, s)
        ranked = np.argsort(tried.nodes, kind="stable")[: int((tried.nodes <= longest).sum())]
        self.drawn, self.s = drawn.take(ranked), s[ranked]
        self.order, self.imprecise = tried.order[ranked], tried.imprecise[ranked]

    def tried(self, channels: Channels, s: np.ndarray) -> Tried:
        """A depth-first search is cut off above `longest`, since that of a poor channel may never end."""
        p, parts, size = self.p, [], max(1, block_size(self.p))
        bounded = p if p.k_best else cut_off(p, min(self.longest + 1, p.node_budget or self.longest + 1))
        for part in (slice(first, first + size) for first in range(0, len(s), size)):
            chip = factored(p, channels.take(part), s[part])
            outcomes = search_all(chip.tables, bounded, self.jobs)
            nodes = np.zeros(len(chip.order), int) if p.k_best else outcomes.fields()["nodes"]
            parts.append((nodes, outcomes.codes, chip.order, chip.imprecise))
        return Tried(*map(np.concatenate, zip(*parts, strict=True)))

    def corners(self) -> Iterator[Run]:
        """Each with random symbols, and with corner words of s."""
        given, word = directed_channels(self.p), Word(self.p.s_bits, signed=True)
        patterns = [(word.lowest,), (word.highest,), (word.lowest, word.highest), (word.highest, 0, -1)]
        extremes = np.array([np.resize(pattern, inputs(self.p)) for pattern in patterns])
        runs = (
            self._short(
                f"a corner of the factorizer: {label}",
                given.channels.take([k]),
                np.vstack([self._symbols(2), extremes[k % len(extremes)], np.zeros_like(extremes[0])]),
            )
            for k, label in enumerate(given.labels[:_CORNERS_TRIED])
        )
        return itertools.islice(itertools.chain.from_iterable(runs), _CORNERS)

    def orders(self) -> Iterator[Run]:
        """A few channels, with their antennas rotated so that each comes to each level. -s inverts x."""
        turns = range(self.p.antennas if self.p.sorted_qr else 1)
        for turn, k in itertools.islice(itertools.product(turns, self._both_parts()), _MOST_ORDERS):
            channel = self.drawn.take([k])
            s = np.vstack([self.s[k], self._symbols(1)])
            yield from self._short(
                "each level reaches each bit of x, with both signs",
                channel._replace(h=np.roll(channel.h, turn, axis=1)),
                np.vstack([s, -s]),
            )

    def flags_and_runs(self) -> Iterator[Run]:
        precise, imprecise = (np.flatnonzero(self.imprecise == flag)[:3].tolist() for flag in (False, True))
        for k in itertools.chain.from_iterable(zip(precise, imprecise, strict=False)):
            label = f"the flag {'rises' if self.imprecise[k] else 'falls'} on a channel with one vector"
            yield Run(label, self.drawn.take([k]), self.s[[k]])
        for k in range(len(self.s))[:1]:
            yield from self._short(
                "a channel with many vectors", self.drawn.take([k]), self._symbols(_LONG_RUN)
            )

    def _both_parts(self) -> list[int]:
        """The fewest channels that were found to put both a real and an imaginary part on each level."""
        is_imaginary = self.order >= self.p.antennas
        has = np.hstack([is_imaginary, ~is_imaginary])
        wanted, chosen = has.any(axis=0), []
        while wanted.any():
            chosen.append(int((has & wanted).sum(axis=1).argmax()))
            wanted &= ~has[chosen[-1]]
        return chosen

    def _short(self, label: str, channel: Channels, s: np.ndarray) -> list[Run]:
        """A run of the symbols whose search is short enough, if there are any."""
        short = self.tried(channel.take([0] * len(s)), s).nodes <= self.longest
        self.left_out += int((~short).sum())
        return [Run(label, channel, s[short])] if short.any() else []

    def _symbols(self, count: int) -> np.ndarray:
        """Odd integers, as a constellation has."""
        side = (largest_symbol(self.p) + 1) // 2
        return (2 * self.rng.integers(-side, side, (count, inputs(self.p)))) + 1

    def _drawn_channels(self) -> Channels:
        """Half have antennas of like gain and much noise. The others have any gains and any d."""
        p, rng, h = self.p, self.rng, Word(self.p.h_bits, signed=True)
        uneven = np.arange(_DRAWS) % 2
        weakened = rng.integers(p.h_bits, size=(_DRAWS, p.antennas, 1)) * uneven[:, None, None]
        words = rng.integers(h.lowest, h.highest + 1, (_DRAWS, p.antennas, inputs(p))) >> weakened
        d_drop = rng.integers(np.where(uneven, 2 * p.h_bits, 4))
        d = np.maximum(Word(2 * p.h_bits).highest >> d_drop, 1)
        gain = rng.integers(1 << (p.gain_bits - 2), 1 << (p.gain_bits - 1), _DRAWS)
        return Channels(words, d, np.zeros_like(gain) if has_a(p) else gain)
