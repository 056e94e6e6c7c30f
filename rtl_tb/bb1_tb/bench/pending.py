"""A problem that the engine has been offered and has not yet answered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bb1.vectors import Vector
from bb1_tb.bench.orders import Mismatch

Frame = Sequence[int]


@dataclass(eq=False)
class Pending:
    vector: Vector
    begun: int
    frame: Frame  # the words that start the search: its symbols, or all if the host forms v
    channels: Sequence[Frame] = ()  # the channel frames that go before them
    replaced: Frame | None = None  # another channel, which came just before its own
    bare: bool = False  # the engine has no channel, so the result must be zeros
    overlaid: bool = False  # a channel frame was sent while it was in flight
    id: int | None = None
    sent: int | None = None  # the edge that took its last word
    offered: int | None = None  # its result's first edge
    latency: int | None = None  # from one to the other, without the wait behind an earlier result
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
        return self.bare or self.nodes == self.vector.expected["nodes"]

    @property
    def label(self) -> str:
        return self.vector.label + " without its channel" * self.bare

    @property
    def name(self) -> str:
        return self.label + (f" with ID {self.id}" if self.id is not None else "")
