"""Which problems an engine owes a result, and whether each is right and on time. Times are clock edges."""

import dataclasses
import itertools
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

import bb1_tb.bench.deadlines as deadlines
import bb1_tb.bench.judge as judge
import bb1_tb.bench.suspects as suspects
from bb1.spec import channel_length, nodes_of, result_fields, trace
from bb1.support import InputError, MismatchError
from bb1.vectors import Vector
from bb1_tb.bench.judge import Finding, Reading, Readings
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.rate import Passage
from bb1_tb.bench.traffic import free_id
from bb1_tb.bench.traffic_meter import TrafficMeter

_MOST_IN_FLIGHT = 256  # for an engine with wide IDs and an input that is always ready
_ADVICE = "if the engine is only slow, raise [timeout] in its DUT file"


class _Ended(NamedTuple):
    """The latest problem that had an ID."""

    label: str
    answered: bool  # or else a reset cancelled it


class Scoreboard:
    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        self.job, self.p, self.verdict, self._record = job, job.opened.profile, verdict, record
        self.following = job.level == "trace" or job.diagnose
        self.owed: deque[Pending] = deque()
        self.last: Pending | None = None  # the latest that was answered
        self.channel: Frame | None = None  # the latest since a reset, which the engine holds
        self.announced: deque[Vector] = deque()  # their channels have been offered, and have had no flag yet
        self.passages: list[Passage] = []  # of a run at the full rate
        self.mismatched: set[int] = set()  # vectors that failed, in a run that keeps going
        self.situation = ""  # set while vectors are repeated, for resets or back-pressure
        self.remark = ""  # a last line for a failure's message
        self.wants_input: Callable[[], bool] = lambda: False  # tells a dropped result from a hang
        self.refused_word: Callable[[], str | None] = lambda: None  # the one that waits at the input
        self.meter = TrafficMeter(verdict.tried)
        self.sampled_at: Callable[[], str] = str
        self._since = 0  # when the engine last became free to work on the oldest problem
        self._leaving: Pending | None = None  # its result is on the output
        self._first_answers: dict[int, dict[str, int]] = {}  # by vector, at level loss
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
        """How many problems the engine has taken whole, and not yet answered."""
        return sum(one.sent is not None for one in self.owed)

    def fail(
        self, cause: str, detail: str = "", *more: str, problem: Pending | None = None, x: bool = False
    ) -> NoReturn:
        """End the run for a fault of the protocol. `x` says that it is an X or a Z.

        The blame goes to the problem whose result is leaving or to the oldest, unless another is given.
        """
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
                self._load_channel(channel, now)
            self._change_channel(channel)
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
        self._load_channel(channel, now)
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

    def _load_channel(self, channel: Frame, now: int) -> None:
        self.meter.channel(len(channel), self.inside if self._leaving else 0, now)
        for problem in self.owed:
            problem.overlaid, problem.following = True, problem.following or channel

    def forget(self) -> None:
        """A reset cancels every debt."""
        self._freed |= {one.id: _Ended(one.label, answered=False) for one in self.owed}
        self.last = self.owed[0] if self.owed else self.last
        self._leaving, self._lone_channel = None, False
        self.owed.clear()

    def excuse(self, until: int) -> None:
        """The bench holds the engine up until that edge, so the engine's time starts there."""
        self._since = max(self._since, until)

    def offered(self, now: int, stall: int = 0, tag: Reading | None = None) -> None:
        """A beat of a result is valid, and the bench will leave it waiting for `stall` cycles."""
        problem = self._tagged(tag) if tag else self._oldest()
        assert problem.sent is not None
        if not self._leaving:
            self.check_time(now)
            problem.offered, problem.latency = now, now - max(problem.sent, self._since)
            problem.queued = problem.sent < self._since or bool(tag and len(self.owed) > 1)
        self._leaving, self._since = problem, now + stall

    def result(self, got: Readings, now: int) -> bool:
        """Judge the result that was offered. Returns whether it passed: a run may keep going."""
        problem, job = self._leaving, self.job
        assert problem and problem.sent is not None and problem.offered is not None
        vector = problem.vector
        self._same_fields(got)
        timed = job.dut.check_cycles and job.level != "loss" and not (problem.queued or problem.bare)
        mismatch = self._mismatch(problem, got, timed)
        if not self.situation:
            fields = {
                name: one.bits if (value := one.value()) is None else value for name, one in got.items()
            }
            load, cycles = problem.sent - problem.begun, problem.offered - problem.sent
            self._record(Answer(vector.index, fields, problem.id, load, cycles, problem.queued, mismatch))
        if mismatch and (self.situation or not job.keep_going):
            self._end_run(problem, mismatch)
        if mismatch:
            self.mismatched.add(vector.index)
        self.verdict.bare += problem.bare
        if job.full_rate and not problem.bare:
            assert problem.entered is not None
            self.passages.append(Passage(vector.index, problem.entered, now, len(problem.channels)))
        if not self.situation:
            self._count(problem, timed)
        self.owed.remove(problem)
        for other in () if job.dut.trace_id else self.owed:
            # Their first nodes may have been taken for the last of a trace that had gone astray.
            other.astray |= problem.astray and other.sent is not None
        self._freed[problem.id] = _Ended(problem.label, answered=True)
        if not self.owed:
            self.meter.empty(now)
        self.last, self._leaving, self._since = problem, None, now
        return not mismatch

    def node(self, got: Readings, tag: Reading | None = None) -> None:
        """A trace record. With no ID, it is a later problem's only once earlier ones have had all theirs."""
        if tag:
            if not (problem := self._traced(tag)) or problem.astray:
                return
            extra = problem.traced
        elif any(one.astray for one in self.owed):
            return
        else:
            loaded = [one for k, one in enumerate(self.owed) if k == 0 or one.sent is not None]
            problem = next((one for one in loaded if not one.traced), None)
            if extra := problem is None or (problem.sent is None and not self.job.dut.driver):
                problem = next((one for one in reversed(loaded) if one.sent is not None), self.last)
        if extra or not problem:
            shown = ", ".join(
                f"{name} = {one.value()}" for name, one in got.items() if name in ("level", "x")
            )
            count = problem.nodes if problem else 0
            title = f"the trace has an extra node after its {count} expected ones: {shown}"
            self._diverge(problem, Finding(("trace",), [title]))
            return
        problem.nodes += 1
        if finding := judge.node(self.p, problem.vector, problem.nodes, next(problem.trace), got):
            if tag and not finding.unknown_bit:
                finding = finding.after(suspects.of_trace_id(self.p, problem, self._searching(), got))
            self._diverge(problem, finding)

    def deadline(self) -> int | None:
        lone_words = channel_length(self.p) if self._lone_channel else 0
        if not (self.owed or lone_words):
            return None
        if not (searching := self._searching()):
            words = (self.owed[0].words + self.owed[0].behind) if self.owed else lone_words
            return self._since + deadlines.to_load(self.job, words)
        start = max(self._since, *(one.sent or 0 for one in searching))
        # What is loaded meanwhile may hold up the searches, and so may channels that wait in a FIFO.
        words = lone_words + sum(one.behind for one in searching)
        if self.job.dut.new_channel:  # an engine may take the flag first, and its channel later
            words += channel_length(self.p)
        if self.job.dut.ids and self.owed[-1].sent is None:
            words += self.owed[-1].words
        load = deadlines.to_load(self.job, words) if words else 0
        return start + load + deadlines.to_search(self.job, (one.vector for one in searching))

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
        waited = f"{deadlines.to_search(self.job, (one.vector for one in searching))} cycles"
        if problem.bare:
            rule = "symbols before any channel must return zeros"
            self.fail("hang", f"no result after {waited}, but {rule}", *notes)
        # A problem that has passed once was in time then.
        advice = "it was in time when it was first sent" if self.situation else _ADVICE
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
            self.fail("hang", f"{detail}; {_ADVICE}")
        self.fail(
            "hang",
            f"{detail}: it refuses {refused}",
            "It owes no result, so nothing that the bench does could free it. Look for a deadlock, such as a "
            "bank, a slot or a credit that was never given back. [timeout] helps only if it is that slow.",
        )

    def _blamed(self) -> Pending | None:
        return self._leaving or (self.owed[0] if self.owed else self.last)

    def _recorded(self, problem: Pending | None, finding: Finding, of_values: bool) -> Mismatch:
        """A directed vector's purpose is a clue only where its values are wrong when it is first sent."""
        if not problem:
            where = "before the first vector"
        else:
            where = problem.vector.label if of_values and not self.situation else problem.label
        if self.situation:
            where += f", {self.situation}"
        x_time = self.sampled_at() if finding.unknown_bit else ""
        lines = [*finding.lines, f"  seen by the clock edge at {x_time}" if x_time else "", self.remark]
        return Mismatch(
            finding.causes,
            f"{where}: " + "\n".join(filter(None, lines)),
            self.verdict.reached,
            x_time,
            overlaid=bool(problem and problem.overlaid),
            bare=bool(problem and problem.bare),
        )

    def _end_run(self, problem: Pending | None, mismatch: Mismatch) -> NoReturn:
        if problem:
            self.verdict.vector = problem.vector.index
        self.verdict.in_repeat, self.verdict.mismatch = bool(self.situation), mismatch
        raise MismatchError(mismatch.message)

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

    def _traced(self, tag: Reading) -> Pending | None:
        """The search that a trace record's ID names."""
        if (number := tag.value()) is None:
            lines = ["X or Z in the trace", *judge.undefined({"id": tag})]
            self._diverge(None, Finding(("trace",), lines, unknown_bit=True))
            return None
        if problem := next((one for one in self.owed if one.id == number and one.sent is not None), None):
            return problem
        answered, history = self._history(number)
        cause = "finished ID on the trace" if answered else "unknown ID on the trace"
        lines = [
            f"{cause}: a record came with ID {number} on {tag.signal}, but {history}",
            f"  in flight: {self._in_flight(self._searching()) or 'none'}",
        ]
        blamed = self.last if answered and self.last and self.last.id == number else None
        self._diverge(blamed, Finding((cause,), lines), of_values=False)
        return None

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

    def _mismatch(self, problem: Pending, got: Readings, timed: bool) -> Mismatch | None:
        vector, hint = problem.vector, None
        if self.following and not (problem.traced or problem.astray or self.job.is_long(vector)):
            missing = judge.place(self.p, vector, problem.nodes + 1, next(problem.trace))
            title = f"the trace ends early: the result came before {missing}"
            self._diverge(problem, Finding(("trace",), [title]))
        finding: Finding | None
        if lines := judge.undefined(got):
            finding = Finding(("X or Z",), ["X or Z in the result", *lines], unknown_bit=True)
        elif finding := self._wrong(problem, got):
            hint = suspects.of_channels(self.p, problem, got) or self._slipped(problem, got)
        elif timed and problem.latency != vector.cycles:
            title = f"the result is right, but took {problem.latency} cycles and not {vector.cycles}"
            finding = Finding(("cycles",), [title])
        else:
            if self.job.level == "loss" and not problem.bare:
                values = {name: one.value() or 0 for name, one in got.items()}
                self._first_answers.setdefault(vector.index, values)
            return problem.divergence
        if earlier := problem.divergence:
            return dataclasses.replace(earlier, causes=(*earlier.causes, *finding.causes))
        return self._recorded(problem, finding.after(hint), of_values=not hint)

    def _wrong(self, problem: Pending, got: Readings) -> Finding | None:
        vector = problem.vector
        if problem.bare:
            return judge.zeros(self.p, vector, got)
        if self.job.level == "loss":
            return judge.consistent(self.p, vector, got, self._first_answers.get(vector.index))
        return (judge.optimal if self.job.level == "optimal" else judge.exact)(self.p, vector, got)

    def _slipped(self, problem: Pending, got: Readings) -> str | None:
        """Say so if a wrong result is right for a neighbour. With x alone, that is too often chance."""
        if "n" not in got or self.job.level == "loss":
            return None
        others = [one for one in self.owed if one is not problem and one.sent is not None]
        for other in others if self.job.dut.ids else others[:1]:
            if not self._wrong(other, got):
                if self.job.dut.ids:
                    return f"wrong ID: the result that came with ID {problem.id} is that of {other.name}"
                return f"missing result: the one that came is that of {other.label}"
        if self.last and not self._wrong(self.last, got):
            same_id = problem.id is not None and problem.id == self.last.id
            kind = "repeated ID" if same_id else "extra or stale result"
            return f"{kind}: the one that came is that of {self.last.label} again"
        return None

    def _count(self, problem: Pending, timed: bool) -> None:
        verdict = self.verdict
        verdict.compared += 1
        verdict.nodes += problem.nodes
        verdict.untraced += self.following and self.job.is_long(problem.vector)
        verdict.timed += timed
        verdict.channels += len(problem.channels)
        verdict.overtook += problem is not self.owed[0]
        verdict.most_in_flight = max(verdict.most_in_flight, self.inside)

    def _same_fields(self, got: Readings) -> None:
        """The PASS line names the fields once, so they must hold for every vector."""
        judged = judge.OPTIMAL_FIELDS if self.job.level == "optimal" else result_fields(self.p)
        names = [name for name in judged if name in got]
        if "x" not in names:
            raise InputError("the driver's result has no x")
        if self.verdict.result_fields not in ([], names):
            before = ", ".join(self.verdict.result_fields)
            raise InputError(f"the driver returned {before} at first, and now {', '.join(names)}")
        self.verdict.result_fields = names

    def _diverge(self, problem: Pending | None, finding: Finding, of_values: bool = True) -> None:
        if self.job.diagnose:
            self.following = False
            self.verdict.divergence = (f"{problem.label}: " if problem else "") + "\n".join(finding.lines)
        elif self.job.keep_going and not self.situation and problem and problem in self.owed:
            problem.astray = True
            problem.divergence = self._recorded(problem, finding, of_values)
        else:
            problem = problem or self._blamed()
            self._end_run(problem, self._recorded(problem, finding, of_values))
