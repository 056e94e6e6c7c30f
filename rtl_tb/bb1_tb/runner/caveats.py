"""What a PASS did not show, and how to get one that does."""

import shlex
from collections.abc import Collection, Iterator

from bb1.spec import result_fields
from bb1.support import counted
from bb1.vectors import Coverage, missing_routes, stored_coverage
from bb1_tb.bench.orders import Job
from bb1_tb.runner.outcome import FaultCounts


def not_shown(job: Job, compared: Collection[str]) -> str:
    if not (parts := faults_not_shown(job, compared)):
        return ""
    if job.opened.profile.factor == "engine":
        return f"Not shown: {'; '.join(parts)}."
    command = shlex.join(["bb1", "check", str(job.opened.folder), "--coverage"])
    return f"Not shown: {'; '.join(parts)}.\n`{command}` lists the faults."


def faults_by_kind(job: Job, compared: Collection[str]) -> FaultCounts | None:
    """None unless the run compared the directed vectors, which the set's counts are for."""
    coverage = stored_coverage(job.opened.manifest)
    if not coverage or job.level == "loss" or not has_every_directed_vector(job):
        return None
    missed = coverage.missed(compared)
    return FaultCounts(
        caught={kind: sum(counts.values()) - missed[kind] for kind, counts in coverage.changed.items()},
        missed={kind: missed[kind] for kind in coverage.changed},
        open=coverage.open,
        at_most=bool(job.left_out) or job.level == "optimal",
    )


def has_every_directed_vector(job: Job) -> bool:
    manifest = job.opened.manifest
    return job.only.start <= manifest.channel_vectors and job.only.stop >= manifest.count


def faults_not_shown(job: Job, compared: Collection[str]) -> list[str]:
    """The faults that this run could not have caught, with the result's fields that it compared."""
    manifest, coverage = job.opened.manifest, stored_coverage(job.opened.manifest)
    lacking = [name for name in result_fields(job.opened.profile) if name not in compared]
    parts: list[str] = []
    if job.opened.profile.factor == "engine":
        parts += _of_chip(job)
    elif coverage is None:
        cause = "was made by an earlier release" if manifest.directed_vectors else "has no directed vectors"
        parts.append(
            f"rare faults in word widths, negations, roundings, ties and counters, because the set {cause} "
            "(`bb1 vectors` with the same profile writes directed vectors that catch them)"
        )
    elif not has_every_directed_vector(job):
        parts.append("the faults that the other directed vectors catch (leave out --vector)")
    if job.unproven:
        parts.append(
            f"faults that need n or a to saturate, since {counted(len(job.unproven), 'vector')} that did "
            "had no proven optimum to compare with (use --level exact)"
        )
    if too_long := job.left_out - job.unproven:
        purpose = manifest.directed_vectors[max(too_long) - manifest.channel_vectors]
        count = len(too_long)
        parts.append(
            f"faults such as {purpose!r}, since {count} long search{'es were' if count > 1 else ' was'} "
            "left out (raise --longest)"
        )
    if job.level == "optimal":
        parts.append("faults that change only the effort, or which of equal optima wins (use --level exact)")
    if coverage:
        parts += _beyond(coverage, compared, lacking if job.level != "optimal" else [])
    elif lacking and job.level != "optimal":
        parts.append(f"faults that change only {', '.join(lacking)}, which the results lack")
    return parts


def _of_chip(job: Job) -> Iterator[str]:
    yield (
        "rare faults of the search and of its rarest result bits, which need tables that H seldom leads to "
        '(run the search alone, on a set with factor = "host")'
    )
    yield (
        "rare faults of the factorizer, since a wrong word of R or M seldom changes a result (run the "
        "factorizer alone, on the set of `bb1 vectors --block factor`)"
    )
    if not job.opened.manifest.directed_vectors:
        yield (
            "corner channels, the flag imprecise and rare routes from a level to a bit of x, since the set "
            "has no directed vectors"
        )
    elif not has_every_directed_vector(job):
        yield "the corner channels and the orders of the other directed vectors (leave out --vector)"
    if missing := missing_routes(job.opened.manifest):
        yield (
            f"{counted(missing, 'route')} from a level to a bit of x that no directed vector takes (review "
            "how the chip puts x in antenna order)"
        )


def _beyond(coverage: Coverage, compared: Collection[str], lacking: list[str]) -> Iterator[str]:
    missed = coverage.missed(compared)
    if missed:
        kinds = ", ".join(f"{kind} {count}" for kind, count in missed.most_common())
        yield f"{missed.total()} faults that change no field that was compared ({kinds})" + _advice(
            coverage, compared, lacking
        )
    if coverage.open:
        yield f"{counted(len(coverage.open), 'open fault')}, such as {coverage.open[0]!r}"
    if coverage.further_open:
        aims = coverage.further_caught + coverage.further_open
        yield f"{coverage.further_open} of {aims} further aims that no directed vector catches"


def _advice(coverage: Coverage, compared: Collection[str], lacking: list[str]) -> str:
    """The one field that would help most."""
    if not lacking:
        return ""
    left = {name: coverage.missed([*compared, name]).total() for name in lacking}
    best = min(left, key=left.__getitem__)
    return f": a result with {best} would catch {coverage.missed(compared).total() - left[best]} of them"
