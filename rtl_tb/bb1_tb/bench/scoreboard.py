"""Which problems an engine owes a result, and whether each is right and on time. Times are clock edges."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NoReturn

import bb1_tb.bench.deadlines as deadlines
import bb1_tb.bench.judge as judge
import bb1_tb.bench.suspects as suspects
from bb1.spec import channel_length, result_fields, trace
from bb1.support import InputError, MismatchError
from bb1.vectors import Vector
from bb1_tb.bench.judge import Reading, Readings
from bb1_tb.bench.orders import X_TIME, Answer, Job, Mismatch, Verdict
from bb1_tb.bench.pending import Frame, Pending
from bb1_tb.bench.traffic import free_id

_MOST_IN_FLIGHT = 256  # for an engine with wide IDs and an input that is always ready
_ADVICE = "if the engine is only slow, raise [timeout] in its DUT file"


class Scoreboard:
    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        self.job, self.p, self.verdict, self._record = job, job.opened.profile, verdict, record
        self.following = job.level == "trace" or job.diagnose
        self.owed: deque[Pending] = deque()
        self.last: Pending | None = None  # the latest that was answered
        self.channel: Frame | None = None  # the latest since a reset, which the engine holds
        self.mismatched: set[int] = set()  # vectors that failed, in a run that keeps going
        self.situation = ""  # set while vectors are repeated, for resets or back-pressure
        self.remark = ""  # a last line for a failure's message
        self.wants_input: Callable[[], bool] = lambda: False  # tells a dropped result from a hang
        self.sampled_at: Callable[[], str] = str
        self._since = 0  # when the engine last became free to work on the oldest problem
        self._leaving: Pending | None = None  # its result is on the output
        self._first_answers: dict[int, dict[str, int]] = {}  # by vector, at level loss
        self._freed: dict[int | None, str] = {}  # by ID: how its latest problem ended
        self._repeats = 0

    @property
    def has_room(self) -> bool:
        """Whether an ID is free, or none is needed."""
        return not self.job.dut.ids or len(self.owed) < min(1 << self.verdict.id_bits, _MOST_IN_FLIGHT)

    def fail(self, *lines: str, problem: Pending | None = None) -> NoReturn:
        """End the run, blaming the problem whose result is leaving or the oldest, unless another is given."""
        if problem := problem or self._leaving or (self.owed[0] if self.owed else self.last):
            self.verdict.vector = problem.vector.index
        self.verdict.in_repeat = bool(self.situation)
        raise MismatchError(self._message(problem, *lines))

    def begin(
        self, vector: Vector, now: int, channels: Sequence[Frame] | None = None, bare: bool = False
    ) -> Pending:
        """Unless `channels` are given, the vector's own goes before it if the engine does not hold that."""
        if not self.owed:
            self._since = now
        size = channel_length(self.p)
        own, held = vector.stimulus[:size], self.channel
        if channels is None or not size:
            channels = [own] if size and not bare and own != held else []
        problem = Pending(vector, now, vector.stimulus[size:], channels, bare=bare)
        if channels:
            problem.replaced = next((one for one in reversed([held, *channels]) if one != own), None)
            self.channel = channels[-1]
            for other in self.owed:
                other.overlaid = True
        if self.following and not bare:
            problem.trace = trace(self.p, vector.tables)
        if self.job.dut.ids:
            self._repeats += bool(self.situation)
            taken = {one.id for one in self.owed if one.id is not None}
            problem.id = free_id(self.verdict.id_bits, taken, self.job.seed, vector.index, self._repeats)
        self.owed.append(problem)
        self.verdict.reached = max(self.verdict.reached, vector.index)
        return problem

    def forget(self) -> None:
        """A reset cancels every debt."""
        self._freed |= {one.id: f"a reset cancelled {one.label}, which had it" for one in self.owed}
        self.last, self._leaving = self.owed[0] if self.owed else self.last, None
        self.owed.clear()

    def excuse(self, until: int) -> None:
        """The bench takes no result before that edge, so the engine's time starts there."""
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
            self._record(
                Answer(
                    vector.index,
                    {
                        name: one.bits if (value := one.value()) is None else value
                        for name, one in got.items()
                    },
                    problem.id,
                    problem.sent - problem.begun,
                    problem.offered - problem.sent,
                    problem.queued,
                    mismatch,
                )
            )
        if mismatch and (self.situation or not job.keep_going):
            self.verdict.vector, self.verdict.in_repeat = vector.index, bool(self.situation)
            raise MismatchError(mismatch.message)
        if mismatch:
            self.mismatched.add(vector.index)
        self.verdict.bare += problem.bare
        if not self.situation:
            self._count(problem, timed)
        self.owed.remove(problem)
        for other in () if job.dut.trace_id else self.owed:
            # Their first nodes may have been taken for the last of a trace that had gone astray.
            other.astray |= problem.astray and other.sent is not None
        self._freed[problem.id] = f"{problem.label}, which had it last, has had its result"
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
            lines = [f"the trace has an extra node after its {count} expected ones: {shown}"]
        else:
            problem.nodes += 1
            lines = judge.node(self.p, problem.vector, problem.nodes, next(problem.trace), got)
        if lines and tag and problem and not judge.undefined(got):
            lines = [*suspects.of_trace_id(self.p, problem, self._searching(), got), *lines]
        if lines:
            self._diverge(problem, lines)

    def deadline(self) -> int | None:
        if not self.owed:
            return None
        if not (searching := self._searching()):
            return self._since + deadlines.to_load(self.job, self.owed[0].words)
        start = max(self._since, *(one.sent or 0 for one in searching))
        # A problem that is loaded meanwhile may hold up the others.
        loading = self.job.dut.ids and self.owed[-1].sent is None
        load = deadlines.to_load(self.job, self.owed[-1].words) if loading else 0
        return start + load + deadlines.to_search(self.job, (one.vector for one in searching))

    def check_time(self, now: int) -> None:
        if (deadline := self.deadline()) is None or now <= deadline:
            return
        problem, searching = self.owed[0], self._searching()
        if not searching:
            self.fail(
                f"hang: the engine has not taken the problem in {deadline - self._since} cycles; {_ADVICE}"
            )
        if self._leaving:
            self.fail("hang: the result's last beat never came")
        waited = f"{deadlines.to_search(self.job, (one.vector for one in searching))} cycles"
        if problem.bare:
            self.fail(f"hang: no result after {waited}, but symbols before any channel must return zeros")
        if self.job.dut.ids:
            others = f" Also in flight: {self._in_flight(searching[1:])}" if searching[1:] else ""
            self.fail(f"lost ID: no result came with ID {problem.id} in {waited}; {_ADVICE}.{others}")
        if self.wants_input() or (len(self.owed) > 1 and self.owed[1].sent is not None):
            self.fail(f"missing result: none in {waited}, though the engine takes more problems; {_ADVICE}")
        counted = self.following and not self.job.is_long(problem.vector)
        seen = f" and {problem.nodes} of {problem.vector.expected['nodes']} nodes" if counted else ""
        self.fail(f"hang: no result after {waited}{seen}; {_ADVICE}")

    def _message(self, problem: Pending | None, *lines: str) -> str:
        where = ", ".join(
            filter(None, [problem.label if problem else "before the first vector", self.situation])
        )
        time = f"{X_TIME}{self.sampled_at()}" if lines[0].startswith("X or Z") else ""
        overlaid = "A channel was sent while it was in flight." * bool(problem and problem.overlaid)
        return f"{where}: " + "\n".join(filter(None, [*lines, time, overlaid, self.remark]))

    def _searching(self) -> list[Pending]:
        """The problems whose result may come next."""
        candidates = self.owed if self.job.dut.ids else [self.owed[0]]
        return [one for one in candidates if one.sent is not None]

    def _oldest(self) -> Pending:
        if not self.owed or self.owed[0].sent is None:
            more = f" ({self.owed[0].label} is not yet loaded)" if self.owed else ""
            self.fail(f"extra result: one came when none was due{more}", problem=self.last)
        return self.owed[0]

    def _tagged(self, tag: Reading) -> Pending:
        if (number := tag.value()) is None:
            self.fail("X or Z in the result", *judge.undefined({"id": tag}))
        if self._leaving and number != self._leaving.id:
            self.fail(f"the ID changed within a result: from {self._leaving.id} to {number} on {tag.signal}")
        searching = self._searching()
        if problem := next((one for one in searching if one.id == number), None):
            return problem
        story = self._freed.get(number, "no problem that was loaded has had it")
        kind = "repeated" if story.endswith("has had its result") else "unknown"
        self.fail(
            f"{kind} ID: a result came with ID {number} on {tag.signal}, but {story}",
            f"  in flight: {self._in_flight(searching) or 'none'}",
            problem=self.last if kind == "repeated" and self.last and self.last.id == number else None,
        )

    def _traced(self, tag: Reading) -> Pending | None:
        """The search that a trace record's ID names."""
        if (number := tag.value()) is None:
            self._diverge(None, ["X or Z in the trace", *judge.undefined({"id": tag})])
            return None
        if problem := next((one for one in self.owed if one.id == number and one.sent is not None), None):
            return problem
        story = self._freed.get(number, "no problem that was loaded has had it")
        kind = "finished" if story.endswith("has had its result") else "unknown"
        lines = [
            f"{kind} ID on the trace: a record came with ID {number} on {tag.signal}, but {story}",
            f"  in flight: {self._in_flight(self._searching()) or 'none'}",
        ]
        self._diverge(
            self.last if kind == "finished" and self.last and self.last.id == number else None, lines
        )
        return None

    @staticmethod
    def _in_flight(problems: list[Pending]) -> str:
        more = [f"and {len(problems) - 8} more"] if len(problems) > 8 else []
        return ", ".join([*(one.name for one in problems[:8]), *more])

    def _mismatch(self, problem: Pending, got: Readings, timed: bool) -> Mismatch | None:
        vector = problem.vector
        if self.following and not (problem.traced or problem.astray or self.job.is_long(vector)):
            missing = judge.place(self.p, vector, problem.nodes + 1, next(problem.trace))
            self._diverge(problem, [f"the trace ends early: the result came before {missing}"])
        if lines := judge.undefined(got):
            causes, lines = ["X or Z"], ["X or Z in the result", *lines]
        elif lines := self._wrong(problem, got):
            hint = suspects.of_channels(self.p, problem, got) or self._slipped(problem, got)
            causes, lines = judge.fields_named(lines), [*hint, *lines]
        elif timed and problem.latency != vector.cycles:
            causes = ["cycles"]
            lines = [f"the result is right, but took {problem.latency} cycles and not {vector.cycles}"]
        else:
            if self.job.level == "loss" and not problem.bare:
                values = {name: one.value() or 0 for name, one in got.items()}
                self._first_answers.setdefault(vector.index, values)
            return problem.divergence
        if earlier := problem.divergence:
            return Mismatch((*earlier.causes, *causes), earlier.message, earlier.reached)
        return Mismatch(tuple(causes), self._message(problem, *lines), self.verdict.reached)

    def _wrong(self, problem: Pending, got: Readings) -> list[str]:
        vector = problem.vector
        if problem.bare:
            return judge.zeros(self.p, vector, got)
        if self.job.level == "loss":
            return judge.consistent(self.p, vector, got, self._first_answers.get(vector.index))
        return (judge.optimal if self.job.level == "optimal" else judge.exact)(self.p, vector, got)

    def _slipped(self, problem: Pending, got: Readings) -> list[str]:
        """Say so if a wrong result is right for a neighbour. With x alone, that is too often chance."""
        if "n" not in got or self.job.level == "loss":
            return []
        others = [one for one in self.owed if one is not problem and one.sent is not None]
        for other in others if self.job.dut.ids else others[:1]:
            if not self._wrong(other, got):
                if self.job.dut.ids:
                    return [f"wrong ID: the result that came with ID {problem.id} is that of {other.name}"]
                return [f"missing result: the one that came is that of {other.label}"]
        if self.last and not self._wrong(self.last, got):
            kind = "repeated ID" if problem.id is not None and problem.id == self.last.id else None
            return [
                f"{kind or 'extra or stale result'}: the one that came is that of {self.last.label} again"
            ]
        return []

    def _count(self, problem: Pending, timed: bool) -> None:
        verdict = self.verdict
        verdict.compared += 1
        verdict.nodes += problem.nodes
        verdict.untraced += self.following and self.job.is_long(problem.vector)
        verdict.timed += timed
        verdict.channels += len(problem.channels)
        verdict.overtook += problem is not self.owed[0]
        verdict.most_in_flight = max(verdict.most_in_flight, sum(one.sent is not None for one in self.owed))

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

    def _diverge(self, problem: Pending | None, lines: list[str]) -> None:
        if self.job.diagnose:
            self.following = False
            self.verdict.divergence = (f"{problem.label}: " if problem else "") + "\n".join(lines)
        elif self.job.keep_going and not self.situation and problem and problem in self.owed:
            problem.astray = True
            problem.divergence = Mismatch(("trace",), self._message(problem, *lines), self.verdict.reached)
        else:
            self.fail(*lines, problem=problem)
