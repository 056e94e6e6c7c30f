"""Whether each result and each trace record of an engine is right."""

import dataclasses
from collections.abc import Callable

import bb1_tb.bench.judge as judge
import bb1_tb.bench.suspects as suspects
from bb1.spec import result_fields
from bb1.support import InputError
from bb1_tb.bench.judge import Finding, Reading, Readings
from bb1_tb.bench.ledger import Ledger
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.bench.pending import Pending
from bb1_tb.bench.rate import Passage


class Scoreboard(Ledger):
    def __init__(self, job: Job, verdict: Verdict, record: Callable[[Answer], None]) -> None:
        super().__init__(job, verdict, record)
        self.passages: list[Passage] = []  # of a run at the full rate
        self.mismatched: set[int] = set()  # vectors that failed, in a run that keeps going
        self._first_answers: dict[int, dict[str, int]] = {}  # by vector, at level loss

    def result(self, got: Readings, now: int) -> bool:
        """Judge the result that was offered. Returns whether it passed: a run may keep going."""
        problem, job = self._leaving, self.job
        assert problem and problem.sent is not None and problem.offered is not None
        vector = problem.vector
        self._same_fields(got)
        factored = self.p.factor == "engine" and bool(problem.channels or problem.behind)
        timed = (
            job.dut.check_cycles and job.level != "loss" and not (problem.queued or problem.bare or factored)
        )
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
        self._settle(problem, now)
        for other in () if job.dut.trace_id else self.owed:
            # Their first nodes may have been taken for the last of a trace that had gone astray.
            other.astray |= problem.astray and other.sent is not None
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
        record = next(problem.trace)
        if finding := judge.node(self.p, problem.vector, problem.nodes, record, got):
            if not finding.unknown_bit:
                hint = suspects.of_trace_id(self.p, problem, self._searching(), got) if tag else None
                finding = finding.after(
                    hint or suspects.of_tie(self.p, problem.vector, problem.nodes, record, got)
                )
            self._diverge(problem, finding)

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

    def _mismatch(self, problem: Pending, got: Readings, timed: bool) -> Mismatch | None:
        vector, hint = problem.vector, None
        if self.steps and problem.factoring and (wrong_steps := self.steps.conclude(problem.factoring)):
            problem.astray, problem.divergence = True, self._recorded(problem, wrong_steps, of_values=True)
        if self.following and not (problem.traced or problem.astray or self.job.is_long(vector)):
            missing = judge.place(self.p, vector, problem.nodes + 1, next(problem.trace))
            title = f"the trace ends early: the result came before {missing}"
            self._diverge(problem, Finding(("trace",), [title]))
        finding: Finding | None
        if lines := judge.undefined(got):
            finding = Finding(("X or Z",), ["X or Z in the result", *lines], unknown_bit=True)
        elif finding := self._wrong(problem, got):
            hint = suspects.of_channels(self.p, problem, got) or self._slipped(problem, got)
            if not (hint or problem.bare or self.job.level == "loss"):
                hint = suspects.of_order(self.p, vector, got)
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
