"""What a block is to a set: its ports, its model, and where its operands come from."""

import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from bb1.spec.profile import Profile
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Step
from bb1.spec.word_format import Word

Values = dict[str, Any]  # by port: an integer, or a list of them for an array
Model = Callable[[Values], Values | None]  # the outputs, or None for inputs that no search can give
Corners = Iterator[tuple[str, Values]]  # each with its purpose

FLAG = Word(1)


class Scale(NamedTuple):
    """Fraction bits that a word has on top of its own: so many times those of R, of v and of the shift."""

    r: int = 0
    v: int = 0
    shift: int = 0


@dataclass(frozen=True)
class Port:
    name: str
    word: Word
    count: int | None = None  # of an array's words. Word 0 is in the lowest bits
    scale: Scale | None = None  # None for flags, codes and counts
    used: bool = True  # whether this profile's block has it
    # Only of a frame, whose words follow each other on a stream. It is the only port of its side.
    word_name: Callable[[int], str] | None = field(default=None, compare=False)

    @property
    def bits(self) -> int:
        return self.word.bits * (self.count or 1) if self.used else 0

    def words(self, value: Any) -> list[int]:
        return [value] if self.count is None else list(value)

    def value(self, words: list[int]) -> Any:
        return words[0] if self.count is None else words

    def encode(self, value: Any) -> int:
        return sum(self.word.encode(one) << (k * self.word.bits) for k, one in enumerate(self.words(value)))

    def decode(self, pattern: int) -> Any:
        return self.value([self.word.decode(pattern >> (k * self.word.bits)) for k in range(self.count or 1)])


def pack(ports: list[Port], values: Values) -> int:
    """One word, with the first port in the lowest bits."""
    packed = 0
    for port in reversed(ports):
        if port.used:
            packed = (packed << port.bits) | port.encode(values[port.name])
    return packed


def unpack(ports: list[Port], packed: int) -> Values:
    """A port that the profile lacks is 0."""
    values = {}
    for port in ports:
        values[port.name] = port.decode(packed if port.used else 0)
        packed >>= port.bits
    return values


def lowest_bits(ports: list[Port]) -> dict[str, int]:
    """Where each port begins in the packed word."""
    return {port.name: packed_bits(ports[:k]) for k, port in enumerate(ports)}


def packed_bits(ports: list[Port]) -> int:
    return sum(port.bits for port in ports)


def is_frame(ports: list[Port]) -> bool:
    return ports[0].word_name is not None


def line_word(ports: list[Port]) -> Word:
    """What a line of a set's file holds: one word of a frame, or else all the ports."""
    return ports[0].word if is_frame(ports) else Word(packed_bits(ports))


def lines_per_vector(ports: list[Port]) -> int:
    return (ports[0].count or 1) if is_frame(ports) else 1


def to_lines(ports: list[Port], values: Values) -> list[int]:
    return list(values[ports[0].name]) if is_frame(ports) else [pack(ports, values)]


def from_lines(ports: list[Port], lines: list[int]) -> Values:
    return {ports[0].name: lines} if is_frame(ports) else unpack(ports, lines[0])


def has_state(inputs: list[Port]) -> bool:
    """Whether a block's outputs depend on all its vectors since the last that had `clear` set."""
    return any(port.name == "clear" for port in inputs)


class Block(Protocol):
    """A module with these functions."""

    def lacks(self, p: Profile) -> str:
        """Why the profile has no such block, or ""."""

    def inputs(self, p: Profile) -> list[Port]: ...

    def outputs(self, p: Profile) -> list[Port]: ...

    def model(self, p: Profile) -> Model: ...

    def corners(self, p: Profile, rng: random.Random) -> Corners: ...


class SearchBlock(Block, Protocol):
    """A part of the search."""

    def seen(self, p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
        """The operands that the block met in the first steps of a search."""
