"""Which frames a factorizer owes, and whether each is right and on time. Times are clock edges."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

import bb1_tb.bench.deadlines as deadlines
from bb1.spec import channel_length, factor_length
from bb1.vectors import BlockVector
from bb1_tb.bench.board import Board
from bb1_tb.bench.factor.judge import FrameJudge
from bb1_tb.bench.judge import Finding, Reading
from bb1_tb.bench.orders import Answer, Job, Verdict
from bb1_tb.bench.pending import Load
from bb1_tb.bench.steps import Factoring


@dataclass(eq=False)
class Owed(Load):
    vector: BlockVector
    factoring: Factoring | None  # where the design shows its steps
    started: int | None = None  # the first edge at which its answer was valid, after it had been sent
    left: int | None = None  # the edge that took its last word
    beats: int = 0  # of that frame, so far

    @property
    def frame_name(self) -> str:
        return f"vector {self.vector.index}"


class Scoreboard(Board):
    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        super().__init__(job, verdict, record)
        self.owed: deque[Owed] = deque()
        self.last: Owed | None = None  # the latest that was answered or cancelled
        self.mismatched: set[int] = set()  # vectors that failed, in a run that keeps going
        self._judge = FrameJudge(self.p)
        verdict.result_fields = self._judge.titles

    @property
    def inside(self) -> int:
        return sum(one.sent is not None for one in self.owed)

    def begin(self, vector: BlockVector, now: int) -> Owed:
        frame, factoring = tuple(vector.inputs["frame"]), None
        if self.steps:
            self.steps.offer(frame, vector.index)
            self.steps.start_next()
            factoring = self.steps.use()
        if not self.owed:
            self.excuse(now)
        self.meter.problem(len(frame), now)
        self.verdict.reached = max(self.verdict.reached, vector.index)
        self.owed.append(Owed(vector, factoring))
        return self.owed[-1]

    def forget(self) -> None:
        self.last = self.owed[0] if self.owed else self.last
        self.owed.clear()
        self._since = 0

    def fail(self, cause: str, detail: str = "", *more: str, x: bool = False) -> NoReturn:
        finding = Finding((cause,), [f"{cause}: {detail}" if detail else cause, *more], x)
        if blamed := (self.owed[0] if self.owed else self.last):
            self._raise(blamed.vector.index, self._worded(blamed.frame_name, finding))
        self._raise(None, self._worded("before the first vector", finding))

    def offered(self, now: int, stall: int = 0, tag: Reading | None = None) -> None:
        """A design may send its header as soon as it has taken the channel's, but nothing more."""
        owed = self.owed[0] if self.owed else None
        if not owed or (owed.sent if owed.beats else owed.entered) is None:
            self.fail("extra output", "a word came, though no whole frame was waiting for its answer")
        self.check_time(now)
        owed.beats += 1
        if owed.started is None and owed.sent is not None:
            owed.started = now
        self.excuse(now + stall)

    def result(self, got: Sequence[Reading], now: int) -> None:
        owed = self.owed[0]
        assert owed.entered is not None and owed.sent is not None and owed.started is not None
        vector, mismatch = owed.vector, None
        finding = self._judge.difference(vector.expected["frame"], got)
        if finding and (hint := self._slipped(got)):
            finding = finding.after(hint)
        if self.steps and owed.factoring:
            finding = self.steps.conclude(owed.factoring) or finding
        if finding:
            where = owed.frame_name if self.situation else self.job.opened.label(vector.index)
            mismatch = self._worded(where, finding)
        if not self.situation:
            load, cycles = owed.sent - owed.entered, owed.started - owed.sent
            self._record(Answer(vector.index, {}, None, load, cycles, len(self.owed) > 1, mismatch))
            self.verdict.compared += 1
        if mismatch and (self.situation or not self.job.keep_going):
            self._raise(vector.index, mismatch)
        if mismatch:
            self.mismatched.add(vector.index)
        self.verdict.most_in_flight = max(self.verdict.most_in_flight, self.inside)
        self.last, owed.left, self._since = self.owed.popleft(), now, now
        if not self.owed:
            self.meter.empty(now)

    def deadline(self) -> int | None:
        if not self.owed:
            return None
        return max(self._since, self.owed[0].sent or 0) + self._patience()

    def check_time(self, now: int) -> None:
        if (deadline := self.deadline()) is None or now <= deadline:
            return
        owed, refused = self.owed[0], self.refused_word()
        if owed.sent is None:
            what = f"it refuses {refused}" if refused else "it has not taken the frame"
        elif owed.beats:
            what = f"only {owed.beats} of the frame's {factor_length(self.p)} words came"
        else:
            what = "no frame came"
        advice = "it was in time when it was first sent" if self.situation else deadlines.FACTOR_ADVICE
        self.fail("hang", f"{what}, and the bench waited {self._patience()} cycles; {advice}")

    def _patience(self) -> int:
        """A design may load, and factor, the frames behind the oldest before it answers that."""
        each = deadlines.to_load(self.job, channel_length(self.p)) + deadlines.to_factor(self.job)
        return each * max(self.inside, 1)

    def _slipped(self, got: Sequence[Reading]) -> str | None:
        words = [one.value() for one in got]
        if len(self.owed) > 1 and words == self.owed[1].vector.expected["frame"]:
            return f"missing frame: the one that came is that of {self.owed[1].frame_name}"
        if self.last and words == self.last.vector.expected["frame"]:
            return f"extra or stale frame: the one that came is that of {self.last.frame_name}"
        return None
