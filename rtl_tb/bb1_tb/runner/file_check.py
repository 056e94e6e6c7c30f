"""`bb1 check --results`: judge results that came from elsewhere, as the bench judges an engine's."""

import itertools
from pathlib import Path

import bb1_tb.bench.judge as judge
import bb1_tb.bench.suspects as suspects
from bb1.spec import result_fields
from bb1.support import InputError, MismatchError, counted, stage
from bb1.vectors import Vector, open_set, require_hashes, require_searches, vectors
from bb1_tb.bench.judge import Finding
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict
from bb1_tb.dut.description import Dut
from bb1_tb.runner.caveats import not_shown
from bb1_tb.runner.loss import NONE_SCORED, checked_limit, judge_loss
from bb1_tb.runner.restarts import Attempts
from bb1_tb.runner.result_words import Result, Results, read_results
from bb1_tb.runner.selection import chosen_range, refuse_unsound, without_longest
from bb1_tb.runner.wording import numbers, share


def check_results(folder: Path, path: Path, level: str, vector: str | None, max_loss_db: float | None) -> str:
    """Returns the PASS text. Raises MismatchError for a wrong result, and for one too few or too many."""
    opened = open_set(folder)
    require_searches(opened, "--results")
    require_hashes(opened)
    no_engine = Dut(top=str(path), sources=(), folder=path.parent, clock="")
    job = Job(opened, no_engine, level, chosen_range(vector, opened.count), seed=0)
    refuse_unsound(job)
    limit = checked_limit(opened, level, max_loss_db)
    job, _ = without_longest(job, None)
    given = read_results(path, result_fields(opened.profile), job.only)

    found = Attempts(job, Verdict())
    found.add(Verdict(), _answers(job, given))
    lines = _miscounted(job, given, path)
    if found.failed:
        # Without IDs, one lost word moves all that follow it, so the groups would tell nothing.
        groups = found.groups() if given.has_ids or not lines else []
        lines += [*groups, "the first:", found.failed[min(found.failed)].message]
    if lines:
        raise MismatchError("\n".join(lines))
    return _passed(job, given, found, limit)


def _passed(job: Job, given: Results, found: Attempts, limit: float | None) -> str:
    compared = [name for name in given.fields if job.level != "optimal" or name in judge.OPTIMAL_FIELDS]
    count = share(len(job.chosen), job.opened.count)
    if job.level == "loss":
        if not (loss := judge_loss(job, found.answers, limit)):
            raise InputError(NONE_SCORED)
        if not loss.passed:
            raise MismatchError(f"{loss.headline}\n{loss}")
        headline, details = f"{loss.headline}; read {count}", str(loss)
    else:
        names = ["the cost of x", *compared[1:]] if job.level == "optimal" else compared
        headline, details = f"compared {count} ({', '.join(names)})", not_shown(job, compared)
    lines = [
        f"PASS: {job.dut.top} at level {job.level}: {headline}",
        details,
        f"Columns that were not read: {', '.join(given.ignored)}." if given.ignored else "",
        "A file of results shows nothing of handshakes, resets or timing: `bb1 sim` tests those.",
    ]
    return "\n".join(filter(None, lines))


def _miscounted(job: Job, given: Results, path: Path) -> list[str]:
    """A line for each way in which the file does not hold exactly one result for each vector."""
    lines: dict[int, int] = {}  # by vector
    repeated, unknown = [], []
    for result in given.results:
        if result.vector not in job.only:
            unknown.append(result)
        elif lines.setdefault(result.vector, result.line) != result.line:
            repeated.append(result)
    span = f"vectors {job.only.start} to {job.only[-1]}"
    found = []
    if missing := [index for index in job.only if index not in lines]:
        cause = "lost ID" if given.has_ids else "missing result"
        size = f"{counted(len(given.results), 'result')} for {counted(len(job.only), 'vector')}"
        found.append(f"{cause}: {path} has {size}, and none for {numbers(missing)}")
    if repeated:
        first = repeated[0]
        places = f"lines {lines[first.vector]} and {first.line} of {path}"
        found.append(f"repeated ID: {places} both answer vector {first.vector}{_more(repeated)}")
    if unknown and given.has_ids:
        place = f"line {unknown[0].line} of {path} has ID {unknown[0].vector}"
        found.append(f"unknown ID: {place}, but IDs are the numbers of {span}{_more(unknown)}")
    elif unknown:
        found.append(f"extra result: line {unknown[0].line} of {path} is for none of {span}{_more(unknown)}")
    return found


def _more(results: list[Result]) -> str:
    return f" ({len(results)} such lines in all)" if len(results) > 1 else ""


def _answers(job: Job, given: Results) -> list[Answer]:
    results = {result.vector: result for result in reversed(given.results)}  # the first of a repeated ID
    answers, before = [], None
    with stage("comparing", len(job.only), "vectors") as progress:
        for vector, after in itertools.pairwise(itertools.chain(vectors(job.opened, job.only), [None])):
            assert vector
            if result := results.get(vector.index):
                answers.append(_answer(job, vector, result, before, after))
            before = vector
            progress.done += 1
    return answers


def _answer(job: Job, vector: Vector, result: Result, before: Vector | None, after: Vector | None) -> Answer:
    mismatch = None
    if finding := _wrong(job, vector, result):
        lines = finding.after(_slipped(job, result, before, after) or _misordered(job, vector, result)).lines
        mismatch = Mismatch(finding.causes, f"{vector.label}: " + "\n".join(lines), vector.index)
    fields = {name: one.bits if (value := one.value()) is None else value for name, one in result.got.items()}
    return Answer(vector.index, fields, id=None, load=0, cycles=0, queued=False, mismatch=mismatch)


def _wrong(job: Job, vector: Vector, result: Result) -> Finding | None:
    p, got = job.opened.profile, result.got
    if lines := judge.undefined(got):
        return Finding(("X or Z",), ["X or Z in the result", *lines], unknown_bit=True)
    if job.level == "loss" or vector.index in job.unproven:
        return judge.consistent(p, vector, got, None)
    return (judge.optimal if job.level == "optimal" else judge.exact)(p, vector, got)


def _misordered(job: Job, vector: Vector, result: Result) -> str | None:
    if job.level == "loss" or judge.undefined(result.got):
        return None
    return suspects.of_order(job.opened.profile, vector, result.got)


def _slipped(job: Job, result: Result, before: Vector | None, after: Vector | None) -> str | None:
    """Say so if a wrong result is right for a neighbour. With x alone, that is too often chance."""
    if "n" not in result.got or job.level == "loss":
        return None
    for cause, other in (("missing result", after), ("extra or stale result", before)):
        if other and other.index not in job.unproven and not _wrong(job, other, result):
            return f"{cause}: the one that came is that of {other.label}"
    return None
