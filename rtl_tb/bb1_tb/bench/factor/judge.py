"""Compare a factorizer's frame with the set's, and name the entry that is nearest to the cause."""

import itertools
from collections.abc import Sequence

from bb1.spec import (
    Profile,
    Word,
    factor_sections,
    factor_word,
    inputs,
    levels,
    search_profile,
    stimulus_word,
)
from bb1.vectors import BLOCKS
from bb1_tb.bench.judge import PADDING, Finding, Reading
from bb1_tb.dut.description import FACTOR

_TITLES = {"channel": "header", "r": "R", "m": "M"}  # the other tables go by their own names
_MOST_SHOWN = 4  # words of one row


class FrameJudge:
    def __init__(self, p: Profile) -> None:
        (port,) = BLOCKS[FACTOR].outputs(p)
        assert port.word_name
        self._p, self._name, self._word = p, port.word_name, factor_word(p)
        self._entry = Word(stimulus_word(search_profile(p)).bits, signed=True)  # of R or M
        self._tables = {name: range(part.start, part.stop) for name, part in factor_sections(p).items()}
        self.titles = [_TITLES.get(name, name) for name in self._tables]

    def difference(self, expected: Sequence[int], got: Sequence[Reading]) -> Finding | None:
        words = [value for one in got if (value := one.value()) is not None]
        if words == list(expected):
            return None
        for place, one in enumerate(got):
            shown = f"  {self._name(place)}, word {place} on {one.signal}, is {one.bits}"
            if (value := one.value()) is None:
                return Finding(("X or Z",), ["X or Z in the frame", shown], unknown_bit=True)
            if value > self._word.highest:
                title = f"the bits above a word's {self._word.bits} must be zeros, even if it is negative"
                return Finding((PADDING,), [title, shown])

        title, places = self._cause(expected, words)
        lines = [
            title,
            *(self._shown(place, expected[place], words[place]) for place in places[:_MOST_SHOWN]),
        ]
        counts = {}
        for table, span in zip(self.titles, self._tables.values(), strict=True):
            if wrong := [place for place in span if words[place] != expected[place]]:
                share = f" {len(wrong)} of {len(span)}, from {self._name(wrong[0])}" if len(span) > 1 else ""
                counts[table] = table + share
        return Finding(tuple(counts), [*lines, f"  wrong in all: {'; '.join(counts.values())}"])

    def _cause(self, expected: Sequence[int], words: list[int]) -> tuple[str, list[int]]:
        """A title, and the places of the words that it is about."""

        def wrong(places: Sequence[int]) -> list[int]:
            return [place for place in places if words[place] != expected[place]]

        tables, width = self._tables, inputs(self._p)
        if header := wrong(tables["channel"]):
            return "the frame does not begin with a channel's header", header
        orders = [[frame[place] for place in tables["order"]] for frame in (expected, words)]
        for step, r_row in enumerate(self._r_rows()):
            # A later step's wrong column moves this row's entries, which is no fault of this step.
            right, given = (
                dict(zip(order[step:], (frame[place] for place in r_row), strict=True))
                for order, frame in zip(orders, (expected, words), strict=True)
            )
            parts = {
                "column": wrong([tables["order"][step]]),
                "row of M": wrong(tables["m"][step * width : (step + 1) * width]),
                "row of R": wrong(r_row) if given != right else [],
            }
            for part, places in parts.items():
                if places:
                    title = f"the frame first differs at step {step}, in its {part}"
                    if part != "column" and (shift := wrong(tables["shift"])):
                        return f"{title}. The shift differs too, so look at the scaling", [*shift, *places]
                    return title, places
        return "every step's column and rows are right, but the frame differs", wrong(range(len(words)))

    def _r_rows(self) -> list[range]:
        ends = itertools.accumulate(range(levels(self._p), 0, -1), initial=0)
        return [self._tables["r"][start:stop] for start, stop in itertools.pairwise(ends)]

    def _shown(self, place: int, expected: int, got: int) -> str:
        is_entry = place in self._tables["r"] or place in self._tables["m"]
        wanted, actual = (
            f"0x{self._word.hex(word)} = {self._entry.decode(word) if is_entry else word}"
            for word in (expected, got)
        )
        return f"  {self._name(place)}, word {place}, is {actual}, and should be {wanted}"
