"""What `--full-rate` measures. All times are in cycles of the ports' clock."""

import math
from dataclasses import dataclass
from typing import NamedTuple

_LONG_DRAIN = 0.1  # of all the cycles. A larger share is worth a line of its own


class Passage(NamedTuple):
    """One vector's way through the engine."""

    vector: int
    entered: int  # the edge that took its first beat, which with frames is that of its symbols
    left: int  # the edge that took its result's last beat
    channels: int  # frames that were sent for it


class Steady(NamedTuple):
    """The engine kept full on one channel."""

    cycles: int
    results: int
    vector: int  # whose channel that was

    @property
    def cycles_per_vector(self) -> float:
        return self.cycles / self.results


class Phases(NamedTuple):
    """Of a factorizer that has nothing else to do."""

    load: int
    compute: int
    send: int

    @property
    def total(self) -> int:
        return sum(self)


class ChannelRate(NamedTuple):
    """Of a design that factors."""

    alone: int  # from a channel's first beat to the last beat out: of its frame, or of a chip's first result
    period: float | None  # from one channel to the next, back to back
    phases: Phases | None = None  # of a factorizer alone

    def line(self) -> str:
        if self.phases:
            end = "its last word out: {} to load, {} to compute and {} to send".format(*self.phases)
        else:
            end = "the result of its first vector"
        alone = f"A channel alone takes {self.alone} cycles, from its first beat to {end}."
        if self.period is None:
            return alone
        each = "" if self.phases else ", with one vector on each"
        return f"{self.period:.1f} cycles for each channel, back to back{each}. {alone}"


@dataclass(frozen=True)
class Rate:
    latencies: tuple[int, ...]  # of each measured vector, with the cycles of its first beat and of its result
    cycles: int  # from the first beat that was offered to the last result
    channels: int  # frames that were loaded in that time
    busy_cycles: int = 0  # those of them before the last vector entered
    busy_results: int = 0  # that came in those
    directed: bool = False  # the measured vectors are directed ones, since no others were chosen
    one_at_a_time: bool = False  # the bench could offer no problem while another was owed
    steady: Steady | None = None  # where the engine keeps the channel
    channel: ChannelRate | None = None

    @property
    def cycles_per_vector(self) -> float:
        return self.cycles / len(self.latencies)

    @property
    def median(self) -> int:
        return self._percentile(50)

    @property
    def p99(self) -> int:
        return self._percentile(99)

    @property
    def worst(self) -> int:
        return max(self.latencies)

    def _percentile(self, percent: int) -> int:
        """The least latency that this share of the vectors met."""
        return sorted(self.latencies)[math.ceil(percent * len(self.latencies) / 100) - 1]

    def lines(self) -> list[str]:
        count, kind = len(self.latencies), "directed" if self.directed else "channel"
        vectors = f"{count} {kind} vector{'s' if count > 1 else ''}"
        verb = "loading and factoring" if self.channel else "loading"
        loads = f"{verb} {self.channels} channel{'s' if self.channels > 1 else ''}, and "
        lines = [
            f"Full rate: {self.cycles_per_vector:.2f} cycles for each vector: {self.cycles} cycles for "
            f"{vectors}, which include {loads if self.channels else ''}filling and draining the engine."
        ]
        if (drain := 1 - (self.busy_cycles / self.cycles)) > _LONG_DRAIN and self.busy_results:
            lines.append(
                f"{drain:.0%} of those cycles came after the last vector had entered. Until then it gave "
                f"a result every {self.busy_cycles / self.busy_results:.2f} cycles. "
                "More vectors bring the two figures closer."
            )
        if steady := self.steady:
            lines.append(
                f"Steady rate: {steady.cycles_per_vector:.2f} cycles for each vector, over {steady.results} "
                f"results with the engine kept full on the channel of vector {steady.vector}."
            )
        if self.channel:
            lines.append(f"Channels: {self.channel.line()}")
        lines.append(
            f"Latency in cycles, from a vector's first beat to its result: median {self.median}, "
            f"99th percentile {self.p99}, worst {self.worst}."
        )
        if self.one_at_a_time:
            lines.append(
                "Each problem was sent only after the result before it, so the engine may be faster."
            )
        return lines
