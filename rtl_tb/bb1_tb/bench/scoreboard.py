"""Which problems an engine owes a result, and whether each is right and on time. Times are clock edges."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NoReturn

import bb1_tb.bench.judge as judge
from bb1.spec import result_fields, trace
from bb1.support import InputError, MismatchError
from bb1.vectors import Vector
from bb1_tb.bench.judge import Readings
from bb1_tb.bench.orders import Job, Verdict

_CYCLES_A_WORD = 100


@dataclass
class Problem:
    vector: Vector
    trace: Iterator[dict[str, int]]
    begun: int
    sent: int | None = None  # the edge that took its last word
    latency: int | None = None  # from then to its result's first edge
    queued: bool = False  # behind an earlier result, so that its latency is not the engine's own
    nodes: int = 0  # seen in the trace

    @property
    def traced(self) -> bool:
        return self.nodes == self.vector.expected["nodes"]


class Scoreboard:
    def __init__(self, job: Job, verdict: Verdict) -> None:
        self.job, self.p, self.verdict = job, job.opened.profile, verdict
        self.following = job.level == "trace" or job.diagnose
        self.owed: deque[Problem] = deque()
        self.last: Problem | None = None  # the latest that was answered
        self.situation = ""  # set while vectors are repeated, for resets or back-pressure
        self.remark = ""  # a last line for a failure's message
        self.wants_input: Callable[[], bool] = lambda: False  # tells a dropped result from a hang
        self._since = 0  # when the engine last became free to work on the oldest problem

    def fail(self, *lines: str, problem: Problem | None = None) -> NoReturn:
        """End the run, blaming the oldest problem unless another is given."""
        if problem := problem or (self.owed[0] if self.owed else self.last):
            self.verdict.vector = problem.vector.index
        where = ", ".join(
            filter(None, [problem.vector.label if problem else "before the first vector", self.situation])
        )
        self.verdict.in_repeat = bool(self.situation)
        raise MismatchError(f"{where}: " + "\n".join(filter(None, [*lines, self.remark])))

    def begin(self, vector: Vector, now: int) -> Problem:
        if not self.owed:
            self._since = now
        self.owed.append(Problem(vector, trace(self.p, vector.tables), now))
        self.verdict.reached = max(self.verdict.reached, vector.index)
        return self.owed[-1]

    def forget(self) -> None:
        """A reset cancels every debt."""
        self.last = self.owed[0] if self.owed else self.last
        self.owed.clear()

    def offered(self, now: int, stall: int = 0) -> None:
        """A beat of a result is valid, and the bench will leave it waiting for `stall` cycles."""
        if not self.owed or (sent := self.owed[0].sent) is None:
            more = f" ({self.owed[0].vector.label} is not yet loaded)" if self.owed else ""
            self.fail(f"extra result: one came when none was due{more}", problem=self.last)
        problem = self.owed[0]
        if problem.latency is None:
            self.check_time(now)
            problem.latency, problem.queued = now - max(sent, self._since), sent < self._since
        self._since = now + stall

    def result(self, got: Readings, now: int) -> None:
        problem, vector = self.owed[0], self.owed[0].vector
        self._same_fields(got)
        if self.following and not problem.traced and not self.job.is_long(vector):
            missing = judge.place(self.p, vector, problem.nodes + 1, next(problem.trace))
            self._diverge(problem, [f"the trace ends early: the result came before {missing}"])
        if lines := judge.undefined(got):
            self.fail("X or Z in the result", *lines)
        if lines := self._wrong(vector, got):
            self.fail(*self._slipped(got), *lines)
        timed = self.job.dut.check_cycles and not problem.queued
        if timed and problem.latency != vector.cycles:
            self.fail(f"the result is right, but took {problem.latency} cycles and not {vector.cycles}")
        if not self.situation:
            self.verdict.compared += 1
            self.verdict.nodes += problem.nodes
            self.verdict.untraced += self.following and self.job.is_long(vector)
            self.verdict.timed += timed
        self.last, self._since = self.owed.popleft(), now

    def node(self, got: Readings) -> None:
        """A trace record. It is a later problem's only once the earlier ones have had all theirs."""
        loaded = [one for k, one in enumerate(self.owed) if k == 0 or one.sent is not None]
        problem = next((one for one in loaded if not one.traced), None)
        if problem is None or (problem.sent is None and not self.job.dut.driver):
            blamed = next((one for one in reversed(loaded) if one.sent is not None), self.last)
            shown = ", ".join(
                f"{name} = {one.value()}" for name, one in got.items() if name in ("level", "x")
            )
            count = blamed.nodes if blamed else 0
            self._diverge(blamed, [f"the trace has an extra node after its {count} expected ones: {shown}"])
            return
        problem.nodes += 1
        if lines := judge.node(self.p, problem.vector, problem.nodes, next(problem.trace), got):
            self._diverge(problem, lines)

    def deadline(self) -> int | None:
        if not self.owed:
            return None
        problem, timeout = self.owed[0], self.job.dut.timeout
        if problem.sent is None:
            a_word = max(_CYCLES_A_WORD, timeout.cycles_per_step)
            return self._since + timeout.cycles + a_word * len(problem.vector.stimulus)
        return max(self._since, problem.sent) + self._allowed(problem.vector)

    def check_time(self, now: int) -> None:
        if (deadline := self.deadline()) is None or now <= deadline:
            return
        problem, advice = self.owed[0], "if the engine is only slow, raise [timeout] in its DUT file"
        if problem.sent is None:
            self.fail(
                f"hang: the engine has not taken the problem in {deadline - self._since} cycles; {advice}"
            )
        if problem.latency is not None:
            self.fail("hang: the result's last beat never came")
        waited = f"{self._allowed(problem.vector)} cycles"
        if self.wants_input() or (len(self.owed) > 1 and self.owed[1].sent is not None):
            self.fail(f"missing result: none in {waited}, though the engine takes more problems; {advice}")
        counted = self.following and not self.job.is_long(problem.vector)
        seen = f" and {problem.nodes} of {problem.vector.expected['nodes']} nodes" if counted else ""
        self.fail(f"hang: no result after {waited}{seen}; {advice}")

    def _allowed(self, vector: Vector) -> int:
        B, timeout = self.p.antennas, self.job.dut.timeout
        steps = vector.cycles or B + 4 * vector.expected["nodes"]  # K-best has no cycle count
        if self.job.level == "optimal":
            steps = max(steps, min(max(32 * steps, 20_000), B + 4 * (4**B - 1) // 3))
        return timeout.cycles + timeout.cycles_per_step * steps

    def _wrong(self, vector: Vector, got: Readings) -> list[str]:
        return (judge.optimal if self.job.level == "optimal" else judge.exact)(self.p, vector, got)

    def _slipped(self, got: Readings) -> list[str]:
        """Say so if a wrong result is right for a neighbour. With x alone, that is too often chance."""
        if "n" in got and len(self.owed) > 1 and self.owed[1].sent is not None:  # noqa: SIM102
            if not self._wrong(self.owed[1].vector, got):
                return [f"missing result: the one that came is that of {self.owed[1].vector.label}"]
        if "n" in got and self.last and not self._wrong(self.last.vector, got):
            return [f"extra or stale result: the one that came is that of {self.last.vector.label} again"]
        return []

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

    def _diverge(self, problem: Problem | None, lines: list[str]) -> None:
        if not self.job.diagnose:
            self.fail(*lines, problem=problem)
        self.following = False
        self.verdict.divergence = (f"{problem.vector.label}: " if problem else "") + "\n".join(lines)
