"""Print the speed tables of docs/results.md. Every ratio compares two measurements of this run."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import bb1
from bb1.channels.problems import Problems
from bb1.channels.scenario import Scenario
from bb1.frontend import prepare
from bb1.spec.tree_search import run
from bb1.support.machine import cores
from scripts.benchmark_large import large_arrays
from scripts.benchmark_realtime import factorization, realtime


def draws(count: int, antennas: int = 12, snr_db: float = 10) -> Problems:
    return Scenario(3, antennas, snr_db=snr_db).problems(0, count)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs, which leaves out compilation."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def command(*arguments: object, **environment: str) -> tuple[float, float]:
    """Seconds and peak MB of one bb1 command."""
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    line = [sys.executable, "-m", "bb1", *map(str, arguments)]
    process = subprocess.Popen(line, stdout=quiet, stderr=quiet, env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, line)
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def readable(given: Problems, p: bb1.Profile) -> None:
    tables = prepare(given, p, integer=True).tables
    for k in range(len(given.H)):
        run(p, tables.integers(k))


def models(work: Path) -> None:
    table(
        "profile",
        "problems/s",
        "ns/node",
        "`solve`",
        "all cores",
        "readable",
        "exhaustive",
        "Verilated engine",
    )
    for name, count, few, simulated in (("fast", 20_000, 100, 1000), ("paper", 100, 1, 10)):
        p, given = bb1.load_profile(name), draws(count)

        def fixed(count: int, jobs: int = 1, p: bb1.Profile = p) -> float:
            return seconds(partial(bb1.solve_fixed, *draws(count)[:3], p, jobs=jobs))

        one, nodes = fixed(count), bb1.solve_fixed(*given[:3], p).nodes.sum()
        floating = seconds(partial(bb1.solve, *given[:3], bound=p.bound, jobs=1))
        exhaustive = seconds(partial(bb1.precode, "exhaustive", *draws(20)[:3], jobs=1)) * count / 20
        command("vectors", "--profile", name, "--count", simulated, "--no-directed", "--out", work / name)
        command("sim", work / name, "--vector", 0)  # the build
        row(
            f"`{name}`",
            f"{count / one:,.0f}",
            f"{one / nodes * 1e9:.0f}",
            f"{floating / one:.2f}×",
            f"{fixed(count, cores()) / one:.2f}×",
            f"{seconds(partial(readable, draws(few), p), 1) / fixed(few):,.0f}×",
            f"{exhaustive / one:,.1f}×",
            f"{command('sim', work / name)[0] / fixed(simulated):,.0f}×",
        )


def antennas() -> None:
    table("B", "problems", "`norm`: ms", "mean nodes", "`wiener`: ms", "mean nodes")
    for count, size in ((10_000, 8), (10_000, 12), (1000, 16), (200, 20)):
        cells = []
        for order in ("norm", "wiener"):
            solve = partial(bb1.solve, *draws(count, size)[:3], column_order=order, jobs=1)
            cells += [f"{seconds(solve, 2) / count * 1e3:.3g}", f"{solve(jobs=None).nodes.mean():,.0f}"]
        row(size, f"{count:,}", *cells)


def tail() -> None:
    table("SNR, dB", "`column_order`", "median", "mean", "99th percentile", "worst")
    for snr_db in (0, 10, 20):
        for order in ("norm", "wiener"):
            p = bb1.load_profile("fast", column_order=order)
            nodes = bb1.solve_fixed(*draws(10_000, snr_db=snr_db)[:3], p).nodes
            figures = np.median(nodes), nodes.mean(), np.percentile(nodes, 99), nodes.max()
            row(snr_db, f"`{order}`", *(f"{figure:,.0f}" for figure in figures))


def commands(work: Path) -> None:
    table("command", "seconds", "peak MB")
    np.save(work / "H.npy", draws(1, 8).H)
    small = ("vectors", "--count", 1, "--no-directed", "--out", work / "set")
    for title, arguments, repeats, environment in (
        ("`bb1 --help`", ["--help"], 5, {}),
        ("`bb1 solve`, one problem", ["solve", work / "H.npy"], 5, {}),
        ("`bb1 vectors`, one vector, compiling", small, 1, {"BB1_CACHE": str(work / "cache")}),
        ("`bb1 vectors`, the defaults", ["vectors", "--out", work / "set"], 2, {}),
        ("`bb1 vectors --count 100000`", ["vectors", "--count", 10**5, "--out", work / "set"], 1, {}),
        ("`bb1 vectors --count 1000000`", ["vectors", "--count", 10**6, "--out", work / "set"], 1, {}),
    ):
        took, memory = min(command(*arguments, **environment) for _ in range(repeats))
        row(title, f"{took:.2f}", f"{memory:.0f}" if "--count" in title else "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))  # first, because a child's peak memory is at least this process's
        models(Path(folder))
    realtime()
    factorization()
    antennas()
    large_arrays()
    tail()
