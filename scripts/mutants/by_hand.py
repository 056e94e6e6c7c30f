"""The faults of each engine's mutants.toml, planted in its source one at a time.

An entry is `name = [profile, module, text, what replaces its one occurrence]`, and then why it is equivalent
if it is. profiles.py has the profiles.

A default set competes with as many Rayleigh vectors, at level `exact` with no cycle counts. Faults of the
ports and of resets are for the traffic of `bb1 sim` to find, so those under [bench_faults] run in its bench.
Those under [faults] need only the harness, which builds and runs in a fraction of the time.
"""

import dataclasses
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import click

from bb1 import InputError
from bb1.vectors.read import VectorSet
from bb1_tb.engines.registry import engines, folder_of, reference_dut
from bb1_tb.runner.verdict import SimulationFailure, simulate
from scripts.mutants.cache import cached
from scripts.mutants.harness import reference_engine, running, untraced_sources
from scripts.mutants.score import stages
from scripts.mutants.vectors import generated_set


class Fault(NamedTuple):
    profile: str
    module: str
    old: str
    new: str
    equivalent: str = ""
    needs_bench: bool = False


class Verdict(NamedTuple):
    """What killed a fault in each set."""

    default: str | None
    random: str | None


def _listed_faults() -> dict[str, Fault]:
    faults = {}
    for engine in engines():
        file = folder_of(engine) / "mutants.toml"
        listed = tomllib.loads(file.read_text("utf-8")) if file.exists() else {}
        for table, needs_bench in (("faults", False), ("bench_faults", True)):
            for name, fields in listed.get(table, {}).items():
                if name in faults:
                    raise InputError(f"{file}: there is a fault {name} already")
                faults[name] = Fault(*fields)._replace(needs_bench=needs_bench)
    return faults


FAULTS = _listed_faults()


def planted(fault: Fault, sources: Mapping[str, str]) -> dict[str, str]:
    name = f"bb1_{fault.module}.sv"
    if (count := sources[name].count(fault.old)) != 1:
        raise InputError(f"{name} has {fault.old!r} {count} times, and not once")
    return {**sources, name: sources[name].replace(fault.old, fault.new)}


def verdicts(
    names: Sequence[str],
    opened: VectorSet,
    simulator: str | None,
    each: Callable[..., Iterator[Verdict]] = map,
) -> dict[str, Verdict]:
    """With a `simulator`, every fault runs in the bench of `bb1 sim`. `each` is a `map`."""
    sets = opened, generated_set(opened.profile, "--no-directed", f"--count={opened.count}")
    sources = untraced_sources(opened.profile)
    benches = {name: simulator or ("verilator" if FAULTS[name].needs_bench else None) for name in names}
    for bench in set(benches.values()):
        for vectors in sets:
            if failed := _killer(vectors, sources, bench):
                raise InputError(f"with no fault planted, the engine fails at {failed}")

    def attempt(name: str) -> Verdict:
        return Verdict(*(_killer(vectors, planted(FAULTS[name], sources), benches[name]) for vectors in sets))

    return dict(zip(names, each(attempt, names), strict=True))


def _killer(opened: VectorSet, sources: Mapping[str, str], simulator: str | None) -> str | None:
    """The vector at which the engine fails. A design that does not compile is an error and no kill."""
    if simulator:
        return _killer_in_bench(opened, sources, simulator)
    engine = reference_engine(opened.profile, sources, "untraced", fault_port=False)
    with running(engine, opened.folder) as run:
        failures = (run((), vectors) for vectors in stages(opened))
        return next((opened.label(failure.vector) for failure in failures if failure), None)


def _killer_in_bench(opened: VectorSet, sources: Mapping[str, str], simulator: str) -> str | None:
    texts = {name: text for name, text in sources.items() if name not in ("bb1_pkg.sv", "untraced.sv")}
    # The same text keeps its path, so the bench finds its earlier build.
    folder = cached(
        "sources", texts, lambda to: [(to / name).write_text(text) for name, text in texts.items()]
    )
    dut = reference_dut(opened.profile, [folder / name for name in texts])
    dut = dataclasses.replace(dut, check_cycles=False, trace_valid=None, trace={})
    try:
        simulate(opened, dut, simulator=simulator, explain=False)
    except SimulationFailure as failure:
        index = failure.verdict.vector
        return "the protocol checks" if index is None else opened.label(index)
    return None


def report(found: Mapping[str, Verdict]) -> bool:
    """Print the table, and return whether just the faults that are not equivalent were killed."""
    click.echo(f"{'fault':<34}{'profile':<11}{'random':<10}default set")
    for name, (default, random) in found.items():
        fault = FAULTS[name]
        survival = f"equivalent: {fault.equivalent}" if fault.equivalent else "SURVIVED"
        verdict = f"killed by {default}" if default else survival
        click.echo(f"{name:<34}{fault.profile:<11}{'killed' if random else 'survived':<10}{verdict}")
    real = [verdict for name, verdict in found.items() if not FAULTS[name].equivalent]
    click.echo(
        f"Of {len(real)} faults that are not equivalent, the default sets kill "
        f"{sum(bool(each.default) for each in real)} and as many random vectors "
        f"{sum(bool(each.random) for each in real)}. Equivalent: {len(found) - len(real)}."
    )
    return all(not any(each) if FAULTS[name].equivalent else each.default for name, each in found.items())
