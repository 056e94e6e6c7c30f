"""A problem that the engine has been offered and has not yet answered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bb1.vectors import Vector
from bb1_tb.bench.orders import Mismatch
from bb1_tb.bench.steps import Factoring

Frame = Sequence[int]


class Crossed(Vector):
    """A problem that the set lacks: one vector's channel, whose index it has, with other symbols."""


@dataclass(eq=False, kw_only=True)
class Load:
    """What an input port knows of the frame that starts a piece of work."""

    id: int | None = None
    flagged: bool = False  # it carries the flag that starts its channel
    entered: int | None = None  # the edge that took its first word
    sent: int | None = None  # the edge that took its last word

    @property
    def frame_name(self) -> str:
        return "a channel frame"


@dataclass(eq=False)
class Pending(Load):
    vector: Vector
    begun: int
    expected_nodes: int
    frame: Frame  # the words that start the search: its symbols, or all if the host forms v
    channels: Sequence[Frame] = ()  # the channel frames that go before them
    replaced: Frame | None = None  # another channel, which came just before its own
    following: Frame | None = None  # another channel, which was offered while it was in flight
    announced: bool = False  # it is flagged, and its channel was offered ahead of it
    factoring: Factoring | None = None  # its channel, where a chip shows its steps
    bare: bool = False  # the engine has no channel, so the result must be zeros
    overlaid: bool = False  # a channel frame was sent while it was in flight
    behind: int = 0  # words of the channels that were sent by themselves since the problem before it
    offered: int | None = None  # its result's first edge
    latency: int | None = None  # from `sent` to there, without the wait behind an earlier result
    queued: bool = False  # behind or beside another problem, so that its latency is not the engine's own
    trace: Iterator[dict[str, int]] = field(default_factory=lambda: iter(()))  # the records still to come
    nodes: int = 0  # seen in the trace
    astray: bool = False  # its trace can no longer be followed
    divergence: Mismatch | None = None  # held back until its result comes

    @property
    def words(self) -> int:
        return len(self.frame) + sum(map(len, self.channels))

    @property
    def traced(self) -> bool:
        return self.bare or self.nodes == self.expected_nodes

    @property
    def label(self) -> str:
        """Without a directed vector's purpose, which says nothing about a fault of the protocol."""
        vector = self.vector
        name = vector.label if isinstance(vector, Crossed) else f"vector {vector.index}"
        return f"{name} without its channel" if self.bare else name

    @property
    def frame_name(self) -> str:
        if len(self.frame) == len(self.vector.stimulus):
            return self.label
        return f"the {'flagged ' if self.flagged else ''}symbols of {self.label}"

    @property
    def name(self) -> str:
        return self.label if self.id is None else f"{self.label} with ID {self.id}"
