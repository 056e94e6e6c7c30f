"""Cheap problems to make traffic of, grouped by channel.

Most directed vectors are alone on their channel. So the pool also crosses one vector's channel with other
symbols, and takes the expected result from the readable model.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from bb1.spec import engine_cycles
from bb1.vectors import ResultFields, Vector
from bb1_tb.bench.channels import unlike_channel
from bb1_tb.bench.harness import Bench
from bb1_tb.bench.modelled import Words, modelled
from bb1_tb.bench.orders import Solved
from bb1_tb.bench.pending import Crossed

_CHANNELS, _ON_EACH, _SYMBOL_FRAMES = 4, 4, 8
_WITHOUT_CHANNELS = 8  # problems, where the host forms v
_DEARER = 3  # times the cheapest search's steps, that another may take
_MOST_MODEL_STEPS = 5000  # for one crossed problem, since the readable model is slow


class Pool:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.ranked = sorted(bench.solved.values(), key=lambda one: one.steps)
        self._by_channel: dict[Words, list[Solved]] = defaultdict(list)
        for one in self.ranked:
            self._by_channel[self.channel(one.vector)].append(one)
        # A directed problem's tables may be too plain to show a word of another channel.
        self._typical = [one for one in self.ranked if not one.directed] or self.ranked
        frames = dict.fromkeys(self.symbols(one.vector) for one in self._typical + self.ranked)
        self._symbol_frames = list(frames)[:_SYMBOL_FRAMES]
        self._crossings: dict[tuple[Words, Words], Vector | None] = {}
        self._passed: set[int] = set()  # the id() of each crossed problem that has been sent alone
        self.groups: list[list[Vector]] = []  # each is on one channel, and has the cheapest first
        self.length = self._typical[0].length  # about the cycles that one of their searches takes

    def channel(self, vector: Vector) -> Words:
        return tuple(vector.stimulus[: self._bench.channel_words])

    def symbols(self, vector: Vector) -> Words:
        return tuple(vector.stimulus[self._bench.channel_words :])

    async def gather(self) -> None:
        most_steps = _DEARER * self._typical[0].steps
        cheap = [one.vector for one in self._typical if one.steps <= most_steps]
        if not self._bench.channel_words:
            self.groups = [cheap[:_WITHOUT_CHANNELS]]
            return
        firsts = list({self.channel(one): one for one in reversed(cheap)}.values())
        firsts.sort(key=cheap.index)
        if len(firsts) == 1:
            firsts += self._on_another_channel(firsts[0])
        for first in firsts[:_CHANNELS]:
            group = distinct([first], self.beside(first, most_steps), _ON_EACH)
            self.groups.append(await self.proven(group))

    def outlasting(self, cycles: int) -> list[Vector]:
        """A search that takes about this long, or else the longest, and cheap ones on its channel."""
        affordable = [one for one in self._typical if one.length <= _DEARER * cycles] or self._typical[:1]
        long = next((one for one in affordable if one.length >= cycles), affordable[-1])
        return distinct([long.vector], self.beside(long.vector, long.steps // 2), _ON_EACH)

    def beside(self, vector: Vector, most_steps: int) -> Iterator[Vector]:
        """Cheap problems on the vector's channel: the set's own, and then crossed ones."""
        own = self._by_channel.get(self.channel(vector), [])
        yield from (one.vector for one in own if one.steps <= most_steps)
        if self._bench.channel_words:
            zeros = (0,) * len(self.symbols(vector))
            crossed = (self.crossed(vector, symbols, most_steps) for symbols in [*self._symbol_frames, zeros])
            yield from filter(None, crossed)

    def crossed(self, vector: Vector, symbols: Words, most_steps: int = _MOST_MODEL_STEPS) -> Vector | None:
        """The vector's channel with these symbols, unless that is too long a search or cannot be judged."""
        channel = self.channel(vector)
        for one in self._by_channel.get(channel, []):
            if self.symbols(one.vector) == symbols:
                return one.vector if one.steps <= most_steps else None
        if not self._crossings.get((channel, symbols)):
            label = f"vector {vector.index}'s channel with other symbols"
            self._crossings[channel, symbols] = self._modelled(vector, label, channel + symbols, most_steps)
        return self._crossings[channel, symbols]

    async def proven(self, vectors: list[Vector]) -> list[Vector]:
        """Send each crossed problem alone first, so that a fault of arithmetic is not put down to traffic."""
        bench, situation = self._bench, self._bench.board.situation
        bench.board.situation = "sent alone"
        for vector in vectors:
            if isinstance(vector, Crossed) and id(vector) not in self._passed:
                await bench.drain()
                await bench.offer(vector)
                await bench.drain()
                self._passed.add(id(vector))
        bench.board.situation = situation
        return vectors

    def _on_another_channel(self, vector: Vector) -> list[Vector]:
        channel, symbols = tuple(unlike_channel(self._bench, vector)), self.symbols(vector)
        label = f"vector {vector.index}'s symbols on another channel"
        other = self._modelled(vector, label, channel + symbols, _MOST_MODEL_STEPS)
        self._crossings[channel, symbols] = other
        return [other] if other else []

    def _modelled(self, like: Vector, label: str, stimulus: Words, most_steps: int) -> Vector | None:
        job, p = self._bench.job, self._bench.board.p
        # At level loss the model's result is not the engine's. At optimal, another search order may go
        # through the whole tree of a directed channel.
        if job.level == "loss" or (job.level == "optimal" and job.is_directed(like)):
            return None
        found = modelled(p, stimulus, min(most_steps, _MOST_MODEL_STEPS))
        if not found or (job.level == "optimal" and found.outcome.saturated):
            return None
        return Crossed(
            index=like.index,
            label=label,
            stimulus=list(stimulus),
            tables=found.tables,
            expected=ResultFields(found.result),
            cycles=int(engine_cycles(p, np.array(found.outcome.steps))),
            order=found.order or like.order,
            r_frac=like.r_frac,
            v_frac=like.v_frac,
            channel=like.channel,
        )


def distinct(chosen: list[Vector], candidates: Iterable[Vector], count: int) -> list[Vector]:
    """`chosen`, filled up with candidates whose results differ, so that one cannot pass for another."""
    chosen = list(chosen)
    for vector in candidates if len(chosen) < count else ():
        if all(vector.expected != other.expected for other in chosen):
            chosen.append(vector)
        if len(chosen) == count:
            break
    return chosen
