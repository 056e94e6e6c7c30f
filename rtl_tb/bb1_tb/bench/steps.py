"""Follow the records of a factorizer's steps through the channels that it was offered since its reset.

A chip may skip, or break off, a channel that the next one replaces before any symbols use it. So a record may
fit more than one place in the sequence of all steps, and each such place is followed.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from bb1.spec import Profile, Word, levels, step_fields, step_values
from bb1_tb.bench.judge import PADDING, Finding, Readings, undefined
from bb1_tb.bench.modelled import Words, factors_of

_CAUSE = "steps"


@dataclass(eq=False)
class Factoring:
    """One channel frame."""

    words: Words
    vector: int  # with which it was offered
    first: int  # the place of its step 0
    used: bool = False
    replaced: bool = False  # while it was unused
    finding: Finding | None = None  # the first. Its later records are only counted


class Steps:
    def __init__(self, p: Profile) -> None:
        self._p, self._each, self._fields = p, levels(p), step_fields(p)
        self._channels: list[Factoring] = []
        self._started = 0  # of those
        self._places = {0}  # at which the next record may be

    def offer(self, words: Words, vector: int) -> Factoring:
        self._channels.append(Factoring(words, vector, len(self._channels) * self._each))
        return self._channels[-1]

    def start_next(self) -> None:
        """The symbols from here on have the next channel that was offered."""
        if self._started and not (old := self._channels[self._started - 1]).used:
            old.replaced = True
        self._started += 1

    def use(self) -> Factoring:
        channel = self._channels[self._started - 1]
        channel.used = True
        return channel

    def record(self, got: Readings) -> tuple[Factoring | None, Finding] | None:
        """What is wrong with it, and the channel that it belongs to, if any."""
        places = sorted({place for start in self._places for place in self._reachable(start)})
        if not places:
            return None, Finding(
                ("surplus step",), ["a record came, though every channel has had all its steps"]
            )
        values = {name: one.value(self._word(name).signed) for name, one in got.items()}
        wrong = {place: self._wrong(place, values) for place in places}
        if fitting := [place for place in places if not wrong[place] or self._channel_at(place).finding]:
            self._places = {place + 1 for place in fitting}
            return None
        nearest = min(places, key=lambda place: len(wrong[place]))
        channel, self._places = self._channel_at(nearest), {nearest + 1}
        channel.finding = self._described(nearest, wrong[nearest], got, values)
        return channel, channel.finding

    def conclude(self, channel: Factoring) -> Finding | None:
        """Something that needs all the channel's steps has come out. Returns what was wrong with them."""
        end = channel.first + self._each
        if not (beyond := {place for place in self._places if place >= end}):
            seen = max(max(self._places) - channel.first, 0)
            title = f"missing step: the output came after only {seen} of the channel's {self._each} steps"
            channel.finding = channel.finding or Finding((_CAUSE,), [title])
        self._places = beyond or {end}
        return channel.finding

    def _reachable(self, place: int) -> Iterator[int]:
        while place < len(self._channels) * self._each:
            yield place
            if not (channel := self._channel_at(place)).replaced:
                return
            place = channel.first + self._each

    def _channel_at(self, place: int) -> Factoring:
        return self._channels[place // self._each]

    def _word(self, name: str) -> Word:
        return self._fields.get(name, Word(1))

    def _wrong(self, place: int, values: dict[str, int | None]) -> dict[str, int]:
        """The expected value of each field that differs, in the order in which the fields are formed."""
        step = factors_of(self._p, self._channel_at(place).words).steps[place % self._each]
        expected = step_values(step) | {PADDING: 0}
        return {name: wanted for name, wanted in expected.items() if values.get(name, wanted) != wanted}

    def _described(
        self, place: int, wrong: dict[str, int], got: Readings, values: dict[str, int | None]
    ) -> Finding:
        step = f"step {place % self._each} of 0 to {self._each - 1}"
        if lines := undefined(got):
            return Finding((_CAUSE,), [f"X or Z in the record of {step}", *lines], unknown_bit=True)
        first, *others = wrong
        lines = [
            f"the factorization first differs at {step}, in {first}",
            f"  {first} on {got[first].signal} is {values[first]}, and should be {wrong[first]}",
            *([f"  also wrong in that step: {', '.join(others)}"] if others else []),
        ]
        hints = [self._tied(place, values), self._slipped(place, values)]
        return Finding((_CAUSE,), lines).after(". Or a ".join(filter(None, hints)) or None)

    def _tied(self, place: int, values: dict[str, int | None]) -> str | None:
        """An antenna's two columns start with one norm."""
        step = factors_of(self._p, self._channel_at(place).words).steps[place % self._each]
        if values.get("column") != step.column + self._p.antennas:
            return None
        return "perhaps a tie: the same antenna's other column came, but of equal norms the lowest is first"

    def _slipped(self, place: int, values: dict[str, int | None]) -> str | None:
        """With the column alone, a record is too often a neighbour's by chance."""
        if values.keys() <= {"column"}:
            return None
        if place + 1 < len(self._channels) * self._each and not self._wrong(place + 1, values):
            return "missing step: the record that came is that of the next step"
        if place and not self._wrong(place - 1, values):
            return "surplus step: the record that came is that of the step before again"
        return None
