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
from bb1.spec.port_words import result_fields
from bb1.spec.profile import Profile, has_a, inputs, levels, search_profile
from bb1.spec.word_format import Word
from bb1.support.errors import InputError
from bb1.vectors.golden import factored
from bb1.vectors.read import block_size

# A channel takes thousands of cycles, so there are few.
_CORNERS, _CORNERS_TRIED, _LONG_RUN = 16, 64, 70
_MOST_TRIES = 384  # for all routes, which take three to five channels for each antenna
_DRAWS, _TRIES_FOR_A_ROUTE = 256, 16
_ROUTE_LABEL = "levels reach further bits of x, with both signs"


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
    raised: np.ndarray  # each bit of the search's other fields


def chip_directed(p: Profile, longest: int, jobs: int | None) -> tuple[ChipDirected, dict[str, int]]:
    """The vectors, of which none has more than `longest` nodes, and counts of what they reach."""
    builder = _Builder(p, longest, jobs)
    runs = [*builder.corners(), *builder.routes(), *builder.result_bits(), *builder.flags_and_runs()]
    if not runs:
        raise InputError(
            f"no directed search ends within {longest} nodes: raise --longest, or give --no-directed"
        )
    made = _joined(runs)
    tried = builder.tried(made.channels, made.s)
    flag_steps = np.diff(tried.imprecise.astype(int))
    reached = np.zeros((levels(p), levels(p), 2), bool)
    reached[np.arange(levels(p)), tried.order, tried.codes] = True
    return made, {
        "orders": len(np.unique(tried.order, axis=0)),
        "routes": int(reached.sum()),
        "most_routes": int(_possible_routes(p).sum()),
        "flag_rises": int((flag_steps > 0).sum()),
        "flag_falls": int((flag_steps < 0).sum()),
        "left_out": builder.left_out,
    }


def _possible_routes(p: Profile) -> np.ndarray:
    """A route is a level, the column of A that it holds, and the sign that the search gives it."""
    if p.sorted_qr and p.antennas > 1:
        places = np.ones((levels(p), levels(p)), bool)
        # An antenna's two columns have one norm, and the first of equals wins. So level 0 is a real part.
        places[0, p.antennas :] = False
    else:
        places = np.eye(levels(p), dtype=bool)
    return np.stack([places, places], axis=2)


def _bits_of(p: Profile, fields: dict[str, np.ndarray]) -> np.ndarray:
    words = {name: word for name, word in result_fields(search_profile(p)).items() if name != "x"}
    return np.hstack(
        [(fields[name].astype(np.int64)[:, None] >> np.arange(word.bits)) & 1 for name, word in words.items()]
    ).astype(bool)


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
        drawn, s = Channels.joined([drawn, self._parts_swapped(drawn)]), np.vstack([s, s])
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
            fields = outcomes.fields()
            nodes = np.zeros(len(chip.order), int) if p.k_best else fields["nodes"]
            parts.append((nodes, outcomes.codes, chip.order, chip.imprecise, _bits_of(p, fields)))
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

    def routes(self) -> Iterator[Run]:
        """Drawn channels with their antennas rotated, until every route is taken or the tries are spent."""
        missing, every_level = _possible_routes(self.p), np.arange(levels(self.p))
        for k, turn in itertools.islice(self._useful_rotations(missing), _MOST_TRIES):
            channel = self.drawn.take([k])
            channel = channel._replace(h=np.roll(channel.h, turn, axis=1))
            s = np.vstack([self.s[k], self._symbols(1)])
            for run in self._short(_ROUTE_LABEL, channel, np.vstack([s, -s])):  # -s inverts x
                tried = self.tried(channel.take([0] * len(run.s)), run.s)
                if missing[every_level, tried.order, tried.codes].any():
                    missing[every_level, tried.order, tried.codes] = False
                    yield run

    def result_bits(self) -> Iterator[Run]:
        """Any gain and any words of s, which give the large sums that constellations seldom do."""
        p, rng, word = self.p, self.rng, Word(self.p.s_bits, signed=True)
        corners = directed_channels(p).channels
        channels = Channels.joined([self._drawn_channels(), corners.take(slice(_DRAWS))])
        count = len(channels.d)
        if not has_a(p):
            highest = Word(p.gain_bits).highest
            channels = channels._replace(gain=highest >> rng.integers(3, size=count))
        s = rng.choice([word.lowest, word.lowest, word.highest, word.highest, -1, 0], (count, inputs(p)))
        tried = self.tried(channels, s)
        short = np.flatnonzero(tried.nodes <= self.longest)
        raised = tried.raised[short]
        while raised.any():
            best = int(raised.sum(axis=1).argmax())
            yield Run("further bits of the result are 1", channels.take([short[best]]), s[[short[best]]])
            raised = raised & ~raised[best]

    def flags_and_runs(self) -> Iterator[Run]:
        precise, imprecise = (np.flatnonzero(self.imprecise == flag)[:3].tolist() for flag in (False, True))
        for k in itertools.chain.from_iterable(zip(precise, imprecise, strict=False)):
            label = f"the flag {'rises' if self.imprecise[k] else 'falls'} on a channel with one vector"
            yield Run(label, self.drawn.take([k]), self.s[[k]])
        for k in range(len(self.s))[:1]:
            yield from self._short(
                "a channel with many vectors", self.drawn.take([k]), self._symbols(_LONG_RUN)
            )

    def _useful_rotations(self, missing: np.ndarray) -> Iterator[tuple[int, int]]:
        """Drawn channels and turns that should give a route, for as long as the caller leaves it missing.

        Equal norms go by the antenna's number, so a rotation may give another order than it should.
        """
        antennas, every_level = self.p.antennas, np.arange(levels(self.p))
        part, antenna = np.divmod(self.order, antennas)
        for level, column in np.ndindex(missing.shape[:2]):
            if not missing[level, column].any():
                continue
            turns = (column - antenna[:, level]) % antennas
            rotated = (part * antennas) + ((antenna + turns[:, None]) % antennas)
            new_routes = missing[every_level, rotated].sum(axis=(1, 2))
            ranked = np.argsort(-new_routes, kind="stable")
            for k in ranked[rotated[ranked, level] == column][:_TRIES_FOR_A_ROUTE].tolist():
                if missing[level, column].any():
                    yield k, int(turns[k])

    def _parts_swapped(self, channels: Channels) -> Channels:
        """All antennas but that of level 0 are multiplied by j, so most levels get the other part."""
        real, imaginary = np.split(channels.h, 2, axis=2)
        negated = np.minimum(-imaginary, Word(self.p.h_bits, signed=True).highest)
        times_j = np.concatenate([negated, real], axis=2)
        weakest = (channels.h**2).sum(axis=2).argmin(axis=1)
        is_weakest = np.arange(self.p.antennas) == weakest[:, None]
        return channels._replace(h=np.where(is_weakest[:, :, None], channels.h, times_j))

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
