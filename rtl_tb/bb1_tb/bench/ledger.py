"""Which problems an engine owes a result, on which channels, and by when. Times are clock edges."""

import dataclasses
import itertools
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

import bb1_tb.bench.deadlines as deadlines
import bb1_tb.bench.judge as judge
from bb1.spec import channel_length, nodes_of, trace
from bb1.vectors import Vector
from bb1_tb.bench.board import Board
from bb1_tb.bench.judge import Finding, Reading
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.traffic import free_id

_MOST_IN_FLIGHT = 256  # for an engine with wide IDs and an input that is always ready
_ADVICE = "if the engine is only slow, raise [timeout] in its DUT file"


class _Ended(NamedTuple):
    """The latest problem that had an ID."""

    label: str
    answered: bool  # or else a reset cancelled it


class Ledger(Board):
    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        super().__init__(job, verdict, record)
        self.following = job.level == "trace" or job.diagnose
        self.owed: deque[Pending] = deque()
        self.last: Pending | None = None  # the latest that was answered
        self.channel: Frame | None = None  # the latest since a reset, which the engine holds
        self.announced: deque[Vector] = deque()  # their channels have been offered, and have had no flag yet
        self.wants_input: Callable[[], bool] = lambda: False  # tells a dropped result from a hang
        self._leaving: Pending | None = None  # its result is on the output
        self._freed: dict[int | None, _Ended] = {}  # by ID
        self._lone_channel = False  # a channel frame that belongs to no problem is on its way in
        self._lone_words = 0  # of such frames, since the latest problem
        self._repeats = 0

    @property
    def has_room(self) -> bool:
        """Whether an ID is free, or none is needed."""
        free_ids = (1 << self.verdict.id_bits) - len(self.owed)
        return not self.job.dut.ids or (
            free_ids > 0 and (self.job.full_rate or len(self.owed) < _MOST_IN_FLIGHT)
        )

    @property
    def inside(self) -> int:
        return sum(one.sent is not None for one in self.owed)

    def fail(
        self, cause: str, detail: str = "", *more: str, problem: Pending | None = None, x: bool = False
    ) -> NoReturn:
        """The blame goes to the problem whose result is leaving or to the oldest, unless one is given."""
        finding = Finding((cause,), [f"{cause}: {detail}" if detail else cause, *more], x)
        problem = problem or self._blamed()
        self._end_run(problem, self._recorded(problem, finding, of_values=False))

    def begin(
        self, vector: Vector, now: int, channels: Sequence[Frame] | None = None, bare: bool = False
    ) -> Pending:
        """Unless `channels` are given, the vector's own goes before it if the engine does not hold that."""
        size = channel_length(self.p)
        own, held = vector.stimulus[:size], self.channel
        if channels is None or not size:
            channels = [own] if size and not bare and own != held else []
        problem = Pending(vector, now, nodes_of(self.p, vector.expected), vector.stimulus[size:], channels)
        problem.bare, problem.behind, self._lone_words = bare, self._lone_words, 0
        if channels and self.job.dut.new_channel:
            self._flag(problem)
        if self.announced:
            problem.following = self.announced[0].stimulus[:size]
        if not self.owed:
            self._since = now
        if channels:
            problem.replaced = next((one for one in reversed([held, *channels]) if one != own), None)
        for channel in channels:
            if not problem.announced:
                self._load_channel(channel, vector, now)
            self._change_channel(channel)
        if self.steps and not bare:
            problem.factoring = self.steps.use()
        self.meter.problem(len(problem.frame), now)
        if self.following and not bare:
            problem.trace = trace(self.p, vector.tables)
        if self.job.dut.ids:
            self._repeats += bool(self.situation)
            taken = {one.id for one in self.owed if one.id is not None}
            problem.id = free_id(self.verdict.id_bits, taken, self.job.seed, vector.index, self._repeats)
        self.owed.append(problem)
        self.verdict.reached = max(self.verdict.reached, vector.index)
        return problem

    def _flag(self, problem: Pending) -> None:
        """Each flag starts one channel, in the order in which the channels are offered."""
        (channel,) = problem.channels
        problem.flagged, problem.announced = True, bool(self.announced)
        if problem.announced:
            assert self.announced.popleft().stimulus[: len(channel)] == list(channel)

    def begin_channel(self, vector: Vector, now: int, awaited: bool) -> Frame:
        """A vector's channel frame by itself, which needs no ID and has no result.

        Unless the bench has `awaited` it, the engine may leave it on the port until its flag comes.
        """
        channel = vector.stimulus[: channel_length(self.p)]
        self._load_channel(channel, vector, now)
        if self.job.dut.new_channel:
            self.announced.append(vector)
        else:
            self._change_channel(channel)
        if awaited:
            self._lone_channel = True
            self._lone_words += len(channel)
            self.excuse(now + 1)
        return channel

    def end_channel(self, now: int) -> None:
        self._lone_channel = False
        self.excuse(now)

    def _change_channel(self, channel: Frame) -> None:
        self.meter.new_channel(flagged=bool(self.job.dut.new_channel and self.channel))
        self.channel = channel
        if self.steps:
            self.steps.start_next()

    def _load_channel(self, channel: Frame, vector: Vector, now: int) -> None:
        if self.steps:
            self.steps.offer(tuple(channel), vector.index)
        self.meter.channel(len(channel), self.inside if self._leaving else 0, now)
        for problem in self.owed:
            problem.overlaid, problem.following = True, problem.following or channel

    def forget(self) -> None:
        self._freed |= {one.id: _Ended(one.label, answered=False) for one in self.owed}
        self.last = self.owed[0] if self.owed else self.last
        self._leaving, self._lone_channel = None, False
        self.owed.clear()

    def reset(self) -> None:
        super().reset()
        self.channel = None
        self.announced.clear()

    def offered(self, now: int, stall: int = 0, tag: Reading | None = None) -> None:
        problem = self._tagged(tag) if tag else self._oldest()
        assert problem.sent is not None
        if not self._leaving:
            self.check_time(now)
            problem.offered, problem.latency = now, now - max(problem.sent, self._since)
            problem.queued = problem.sent < self._since or bool(tag and len(self.owed) > 1)
        self._leaving, self._since = problem, now + stall

    def _settle(self, problem: Pending, now: int) -> None:
        """Its result has left."""
        self.owed.remove(problem)
        self._freed[problem.id] = _Ended(problem.label, answered=True)
        if not self.owed:
            self.meter.empty(now)
        self.last, self._leaving, self._since = problem, None, now

    def deadline(self) -> int | None:
        lone_words = channel_length(self.p) if self._lone_channel else 0
        if not (self.owed or lone_words):
            return None
        if not (searching := self._searching()):
            words = (self.owed[0].words + self.owed[0].behind) if self.owed else lone_words
            return self._since + deadlines.to_load(self.job, words) + self._to_factor()
        start = max(self._since, *(one.sent or 0 for one in searching))
        # What is loaded meanwhile may hold up the searches, and so may channels that wait in a FIFO.
        words = lone_words + sum(one.behind for one in searching)
        if self.job.dut.new_channel:  # an engine may take the flag first, and its channel later
            words += channel_length(self.p)
        if self.job.dut.ids and self.owed[-1].sent is None:
            words += self.owed[-1].words
        load = deadlines.to_load(self.job, words) if words else 0
        return start + load + self._to_answer(searching)

    def _to_answer(self, searching: list[Pending]) -> int:
        return self._to_factor() + deadlines.to_search(self.job, (one.vector for one in searching))

    def _to_factor(self) -> int:
        """For each channel that a chip may still be working on, used or not."""
        if self.p.factor == "host":
            return 0
        lone_words = self._lone_words + sum(one.behind for one in self.owed)
        channels = sum(len(one.channels) for one in self.owed) + (lone_words // channel_length(self.p))
        return (channels + len(self.announced)) * deadlines.to_factor(self.job)

    def check_time(self, now: int) -> None:
        if (deadline := self.deadline()) is None or now <= deadline:
            return
        searching, refused = self._searching(), self.refused_word()
        if not searching:
            self._fail_to_load(deadline - self._since, refused)
        problem = self.owed[0]
        notes = [f"Meanwhile the input has not taken {refused}."] if refused else []
        if self._leaving:
            self.fail("hang", "the result's last beat never came", *notes)
        waited = f"{self._to_answer(searching)} cycles"
        if problem.bare:
            rule = "symbols before any channel must return zeros"
            self.fail("hang", f"no result after {waited}, but {rule}", *notes)
        # A problem that has passed once was in time then.
        advice = "it was in time when it was first sent" if self.situation else self._advice()
        if self.job.dut.ids:
            others = f" Also in flight: {self._in_flight(searching[1:])}" if searching[1:] else ""
            self.fail(
                "lost ID", f"no result came with ID {problem.id} in {waited}; {advice}.{others}", *notes
            )
        if self.wants_input() or (len(self.owed) > 1 and self.owed[1].sent is not None):
            detail = f"none in {waited}, though the engine takes more problems; {advice}"
            self.fail("missing result", detail, *notes)
        counted = self.following and not self.job.is_long(problem.vector)
        seen = f" and {problem.nodes} of {problem.expected_nodes} nodes" if counted else ""
        self.fail("hang", f"no result after {waited}{seen}; {advice}", *notes)

    def _fail_to_load(self, cycles: int, refused: str | None) -> NoReturn:
        detail = f"the engine has not taken the {'problem' if self.owed else 'channel'} in {cycles} cycles"
        if not refused:
            self.fail("hang", f"{detail}; {self._advice()}")
        if self._to_factor():
            self.fail("hang", f"{detail}: it refuses {refused}; {self._advice()}")
        self.fail(
            "hang",
            f"{detail}: it refuses {refused}",
            "It owes no result, so nothing that the bench does could free it. Look for a deadlock, such as a "
            "bank, a slot or a credit that was never given back. [timeout] helps only if it is that slow.",
        )

    def _advice(self) -> str:
        return deadlines.FACTOR_ADVICE if self._to_factor() else _ADVICE

    def _blamed(self) -> Pending | None:
        return self._leaving or (self.owed[0] if self.owed else self.last)

    def _recorded(self, problem: Pending | None, finding: Finding, of_values: bool) -> Mismatch:
        """A directed vector's purpose is a clue only where its values are wrong when it is first sent."""
        if not problem:
            where = "before the first vector"
        else:
            where = problem.vector.label if of_values and not self.situation else problem.label
        mismatch = self._worded(where, finding)
        return (
            dataclasses.replace(mismatch, overlaid=problem.overlaid, bare=problem.bare)
            if problem
            else mismatch
        )

    def _end_run(self, problem: Pending | None, mismatch: Mismatch) -> NoReturn:
        self._raise(problem.vector.index if problem else None, mismatch)

    def _searching(self) -> list[Pending]:
        """The problems whose result may come next."""
        candidates = self.owed if self.job.dut.ids else itertools.islice(self.owed, 1)
        return [one for one in candidates if one.sent is not None]

    def _oldest(self) -> Pending:
        if not self.owed or self.owed[0].sent is None:
            more = f" ({self.owed[0].label} is not yet loaded)" if self.owed else ""
            self.fail("extra result", f"one came when none was due{more}", problem=self.last)
        return self.owed[0]

    def _tagged(self, tag: Reading) -> Pending:
        if (number := tag.value()) is None:
            self.fail("X or Z in the result", "", *judge.undefined({"id": tag}), x=True)
        if self._leaving and number != self._leaving.id:
            self.fail(
                "the ID changed within a result", f"from {self._leaving.id} to {number} on {tag.signal}"
            )
        if problem := next((one for one in self.owed if one.id == number and one.sent is not None), None):
            return problem
        answered, history = self._history(number)
        self.fail(
            "repeated ID" if answered else "unknown ID",
            f"a result came with ID {number} on {tag.signal}, but {history}",
            f"  in flight: {self._in_flight(self._searching()) or 'none'}",
            problem=self.last if answered and self.last and self.last.id == number else None,
        )

    def _history(self, number: int) -> tuple[bool, str]:
        """Whether the latest problem with a free ID has had its result, and what became of it."""
        if not (ended := self._freed.get(number)):
            return False, "no problem that was loaded has had it"
        if ended.answered:
            return True, f"{ended.label}, which had it last, has had its result"
        return False, f"a reset cancelled {ended.label}, which had it"

    @staticmethod
    def _in_flight(problems: list[Pending]) -> str:
        more = [f"and {len(problems) - 8} more"] if len(problems) > 8 else []
        return ", ".join([*(one.name for one in problems[:8]), *more])
