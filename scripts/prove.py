"""python -m scripts.prove: prove the blocks and the handshakes of each engine or part with a proofs.toml.

Its table [NAME] runs the module prove_NAME, which is in a file of that name beside it. The keys are:

    profiles      each a name, with any settings after colons
    bug           [file, text, what replaces its one occurrence]: with the first profile, this must be refuted
    stand_ins     files of stand_ins/, which replace the engine's files of the same name
    black_boxes   modules whose outputs may take any value
    cycles        how far a cover or a counterexample may reach

A part of a chip has no DUT file, so its proofs.toml has that file's `sources`, above the tables.
"""

import sys
import time
import tomllib
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

import bb1_tb.engines
from bb1 import InputError, load_profile
from bb1.cli.options import parse_overrides
from bb1.vectors import systemverilog_package
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.dut.paths import find_files
from bb1_tb.proofs import properties
from bb1_tb.proofs.prover import CYCLES, Status, prove
from bb1_tb.proofs.yosys import Design


@dataclass(frozen=True)
class Job:
    title: str
    design: Design
    cycles: int
    has_bug: bool = False
    note: str = ""  # what is proved in place of the RTL


def jobs() -> Iterator[Job]:
    for file in sorted(Path(bb1_tb.engines.__file__).parent.glob("*/proofs/proofs.toml")):
        tables = tomllib.loads(file.read_text("utf-8"))
        for name, table in tables.items():
            if name not in ("version", "sources"):
                yield from _jobs_of(file.parent, name, table, tables.get("sources", []))


def _jobs_of(folder: Path, name: str, table: dict[str, Any], listed: list[str]) -> Iterator[Job]:
    rtl = [file for pattern in listed for file in find_files(pattern, folder.parent)]
    stand_ins, black_boxes = table.get("stand_ins", []), tuple(table.get("black_boxes", []))
    notes = [f"a stand-in for {file}" for file in stand_ins]
    notes += [f"any outputs from {', '.join(black_boxes)}"] if black_boxes else []
    helpers = [*folder.parents[1].glob("common/proofs/*.sv"), *folder.glob("*.sv")]
    own = [file for file in sorted(helpers) if not file.stem.startswith("prove_")]
    own += [folder / f"prove_{name}.sv", *(folder / "stand_ins" / file for file in stand_ins)]

    for place, profile in enumerate(table["profiles"]):
        base, *settings = profile.split(":")
        p = load_profile(base, **parse_overrides(settings))
        files = [*(rtl or read_dut(folder.parent / "dut.toml", p).sources), *own]
        sources = {"bb1_pkg.sv": systemverilog_package(p), **properties()}
        sources |= {file.name: file.read_text("utf-8") for file in files}
        design = Design(sources, f"prove_{name}", black_boxes=black_boxes)
        job = Job(f"{folder.parent.name} {name}, {profile}", design, table.get("cycles", CYCLES))
        yield replace(job, note=" and ".join(notes))
        if place == 0:
            yield replace(job, design=replace(design, sources=_planted(sources, *table["bug"])), has_bug=True)


def _planted(sources: dict[str, str], file: str, old: str, new: str) -> dict[str, str]:
    if (count := sources[file].count(old)) != 1:
        raise InputError(f"{file} has {old!r} {count} times, and not once")
    return {**sources, file: sources[file].replace(old, new)}


def attempt(job: Job, seconds: float) -> tuple[bool, list[str]]:
    """Whether the job ends as it must, and its lines of the report."""
    began = time.process_time()
    outcome = prove(job.design, job.cycles, seconds)
    outcome = replace(outcome, detail=f"{outcome.detail} ({time.process_time() - began:.1f} s)")
    if not job.has_bug:
        note = [f"{'':<15}with {job.note}"] if job.note else []
        return outcome.status == Status.PROVED, [*outcome.lines(job.title), *note]
    if outcome.status == Status.REFUTED:
        return True, [f"{'':<15}a planted bug is found: {outcome.detail}"]
    return False, [f"{'BUG MISSED':<13}{job.title}: {outcome.status.value}, {outcome.detail}"]


@click.command(context_settings={"show_default": True, "help_option_names": ["-h", "--help"]})
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--jobs", "-j", "workers", type=click.IntRange(1), default=2, help="Proofs to run at once.")
@click.option("--seconds", type=click.FloatRange(0), default=120.0, help="The solver's CPU time for each.")
def main(words: Sequence[str], workers: int, seconds: float) -> None:
    """Run the proofs whose titles hold every WORD. The status is 1 unless all hold, and find their bugs."""
    chosen = [job for job in jobs() if all(word in job.title for word in words)]
    if not chosen:
        raise InputError(f"no proof's title holds {' and '.join(words)}")
    passed = []
    with ProcessPoolExecutor(workers) as pool:
        for job, (as_it_must, lines) in zip(
            chosen, pool.map(attempt, chosen, [seconds] * len(chosen)), strict=True
        ):
            click.echo("\n".join(lines))
            passed += [job] if as_it_must else []

    def share(has_bug: bool) -> str:
        return " of ".join(str(sum(job.has_bug == has_bug for job in some)) for some in (passed, chosen))

    verdict = "PASS" if passed == chosen else "FAIL"
    click.echo(f"{verdict}: {share(False)} proofs hold, and {share(True)} planted bugs are found")
    sys.exit(0 if passed == chosen else 1)


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
