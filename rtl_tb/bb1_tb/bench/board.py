"""What the scoreboards of an engine and of a factorizer share, and all that a port needs of either."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NoReturn

from bb1.support import MismatchError
from bb1_tb.bench.judge import Finding, Reading, Readings
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.bench.steps import Steps
from bb1_tb.bench.traffic_meter import TrafficMeter


class Board(ABC):
    """Times are clock edges."""

    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        self.job, self.p, self.verdict, self._record = job, job.opened.profile, verdict, record
        self.situation = ""  # set while vectors are repeated, for resets or back-pressure
        self.remark = ""  # a last line for a failure's message
        self.refused_word: Callable[[], str | None] = lambda: None  # the one that waits at the input
        self.meter = TrafficMeter(verdict.tried)
        self.sampled_at: Callable[[], str] = str
        # At level loss, the design's arithmetic is its own.
        self.steps = Steps(self.p) if job.dut.steps and job.level != "loss" else None
        self._since = 0  # when the design last became free to work on the oldest problem

    @property
    @abstractmethod
    def inside(self) -> int:
        """How many problems the design has taken whole, and not yet answered."""

    @abstractmethod
    def fail(self, cause: str, detail: str = "", *more: str, x: bool = False) -> NoReturn:
        """End the run for a fault of the protocol. `x` says that it is an X or a Z."""

    @abstractmethod
    def offered(self, now: int, stall: int = 0, tag: Reading | None = None) -> None:
        """A beat of a result is valid, and the bench will leave it waiting for `stall` cycles."""

    @abstractmethod
    def deadline(self) -> int | None:
        """None while the bench waits for nothing."""

    @abstractmethod
    def check_time(self, now: int) -> None:
        """Fail if the deadline has passed."""

    @abstractmethod
    def forget(self) -> None:
        """Cancel every result that is owed."""

    def reset(self) -> None:
        """The design loses its channels too."""
        self.meter.reset()
        self.steps = self.steps and Steps(self.p)

    def excuse(self, until: int) -> None:
        """The bench holds the design up until that edge, so the design's time starts there."""
        self._since = max(self._since, until)

    def step(self, got: Readings) -> None:
        """A step's record. In a run that keeps going, a wrong one fails the results that depend on it."""
        assert self.steps
        self.verdict.steps += not self.situation
        if not (wrong := self.steps.record(got)):
            return
        channel, finding = wrong
        if not channel:
            self.fail(finding.causes[0], *finding.lines)
        if self.situation or not self.job.keep_going:
            self.verdict.reached = max(self.verdict.reached, channel.vector)
            where = self.job.opened.label(channel.vector)
            if self.situation:
                where = f"a channel that was sent with vector {channel.vector}"
            self._raise(channel.vector, self._worded(where, finding))

    def _worded(self, where: str, finding: Finding) -> Mismatch:
        if self.situation:
            where += f", {self.situation}"
        x_time = self.sampled_at() if finding.unknown_bit else ""
        lines = [*finding.lines, f"  seen by the clock edge at {x_time}" if x_time else "", self.remark]
        return Mismatch(
            finding.causes, f"{where}: " + "\n".join(filter(None, lines)), self.verdict.reached, x_time
        )

    def _raise(self, vector: int | None, mismatch: Mismatch) -> NoReturn:
        if vector is not None:
            self.verdict.vector = vector
        self.verdict.in_repeat, self.verdict.mismatch = bool(self.situation), mismatch
        raise MismatchError(mismatch.message)
