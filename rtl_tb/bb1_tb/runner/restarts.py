"""All the simulator runs of one regression: one, or with `keep_going` another after each that broke off."""

import dataclasses
import logging
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from bb1.support import counted
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.runner.simulator_run import LOG_FILE, read_answers, run_bench
from bb1_tb.runner.wording import numbers
from bb1_tb.tools.simulators import WAVES_STEM, Launch

_log = logging.getLogger("bb1")

_MOST_RUNS = 20  # each costs a start of the simulator, and often a timeout
_MOST_PURPOSES = 10


@dataclass
class Attempts:
    job: Job
    verdict: Verdict  # of the first run, and with its first failure if it had one
    answers: dict[int, Answer] = field(default_factory=dict)  # by vector
    failed: dict[int, Mismatch] = field(default_factory=dict)  # by vector
    others: list[Mismatch] = field(default_factory=list)  # failures in a repeat, or of no one vector
    failed_again: dict[int, Mismatch] = field(default_factory=dict)  # those of them that blame a vector

    @property
    def passed(self) -> list[int]:
        return sorted(self.answers.keys() - self.failed.keys() - self.failed_again.keys())

    @property
    def unanswered(self) -> list[int]:
        return [index for index in self.job.chosen if index not in self.answers and index not in self.failed]

    def add(self, verdict: Verdict, answers: list[Answer]) -> None:
        for answer in answers:
            self.answers[answer.index] = answer
            if answer.mismatch:
                self.failed[answer.index] = answer.mismatch
        if not verdict.failure:
            return
        mismatch = verdict.mismatch or Mismatch(("error",), verdict.failure, verdict.reached)
        if verdict.vector is not None and not verdict.in_repeat:
            self.failed.setdefault(verdict.vector, mismatch)
            return
        self.others.append(mismatch)
        if verdict.vector is not None and not mismatch.bare:
            self.failed_again.setdefault(verdict.vector, mismatch)

    def summary(self) -> list[str]:
        lines = self.groups()
        if left := self.unanswered:
            lines.append(f"not run, since the simulation broke off too often or too early: {numbers(left)}")
        return lines + [
            f"also: {one.message.splitlines()[0]}"
            for one in self.others
            if one.message != self.verdict.failure
        ]

    def groups(self) -> list[str]:
        """The vectors that failed, by cause and by purpose."""
        by_cause, by_purpose = defaultdict(list), defaultdict(list)
        for index, mismatch in sorted(self.failed.items()):
            by_purpose[self.job.purpose(index)].append(index)
            for cause in mismatch.causes:
                by_cause[cause].append(index)
        lines = [f"{len(self.failed)} of {counted(len(self.job.chosen), 'vector')} failed"]
        if self.failed:
            lines += ["by field or cause:", *_table(sorted(by_cause.items(), key=lambda row: -len(row[1])))]
            lines += ["by purpose:", *self._purposes(by_purpose)]
        return lines

    def _purposes(self, groups: dict[str | None, list[int]]) -> list[str]:
        """The most telling first: a vector that fails in x, and then one with the fewest wrong fields."""

        def rank(row: tuple[str, list[int]]) -> tuple[int, bool, int]:
            causes = {cause for index in row[1] for cause in self.failed[index].causes}
            return -len(row[1]), "x" not in causes, len(causes)

        rows = sorted(((name, vectors) for name, vectors in groups.items() if name is not None), key=rank)
        shown, rest = rows[:_MOST_PURPOSES], rows[_MOST_PURPOSES:]
        if rest:
            shown.append((counted(len(rest), "more purpose"), [k for _, vectors in rest for k in vectors]))
        return _table([*([("channel vectors", groups[None])] if None in groups else []), *shown])


def _table(rows: list[tuple[str, list[int]]]) -> list[str]:
    width = max(len(title) for title, _ in rows)
    return [f"  {title:{width}}  {counted(len(some), 'vector')}: {numbers(some)}" for title, some in rows]


def run_attempts(job: Job, launch: Launch, work: Path) -> Attempts:
    """Afterwards `work` has the log and the waves of the first run, which holds the first failure."""
    verdict = run_bench(job, launch, work)
    answers = read_answers(work)
    first = next((answer for answer in answers if answer.mismatch), None)
    attempts = Attempts(job, verdict)
    attempts.add(verdict, answers)
    if first and first.mismatch:
        attempts.verdict = dataclasses.replace(
            verdict,
            failure=first.mismatch.message,
            mismatch=first.mismatch,
            vector=first.index,
            reached=first.mismatch.reached,
            in_repeat=False,
            stuck=False,
        )
    if job.keep_going and attempts.unanswered:
        evidence = [work / LOG_FILE, *work.glob(f"{WAVES_STEM}.*")]
        aside = [file.rename(file.with_name(f"first-{file.name}")) for file in evidence]
        _go_on(attempts, launch, work)
        for file, saved in zip(evidence, aside, strict=True):
            saved.replace(file)
    return attempts


def _go_on(attempts: Attempts, launch: Launch, work: Path) -> None:
    """After a hang or a broken handshake nothing is known of the engine's state, so it starts afresh."""
    job = attempts.job
    for _ in range(_MOST_RUNS - 1):
        if not (left := attempts.unanswered):
            return
        _log.info("starting the simulation again at %s", job.opened.label(left[0]))
        only = range(left[0], job.only.stop)
        rest = dataclasses.replace(job, only=only, left_out=frozenset(only) - frozenset(left), resumed=True)
        attempts.add(run_bench(rest, launch, work), read_answers(work))
        if attempts.unanswered == left:
            return
