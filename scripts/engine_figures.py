"""Print the area, clock, rate and latency of the engines: python -m scripts.engine_figures [NAME ...]

Each design is placed and routed as by `bb1 synth`, and simulated with the same parameters. The simulation
offers vectors as fast as the engine takes them, and compares every result with the model's. A route takes
minutes, so it is kept in build/engines, and used again while the sources and the parameters are the same.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bb1 import InputError, Profile
from bb1.cli import run
from bb1.cli.options import chosen_profile
from bb1.spec import sections
from bb1.vectors import open_set, systemverilog_package
from bb1.vectors.read import VectorSet, blocks
from bb1_tb.dut.description import Dut
from bb1_tb.engines.estimates import Times
from bb1_tb.tools.locate import environment
from bb1_tb.tools.synthesis import RESULT_FILE, engine_with, sources_digest, synthesize

ROUTES = Path(__file__).resolve().parents[1] / "build" / "engines"
_AREA = ("luts", "flip_flops", "multipliers", "block_rams")


@dataclass(frozen=True)
class Design:
    profile: str
    settings: tuple[str, ...]
    lanes: int | None
    count: int
    system: tuple[str, ...]  # options of `bb1 vectors`


_STREAM = ("--snr-db=10", "--symbols-per-channel=14")
DESIGNS = {
    "fast": Design("fast", (), None, 20_000, ("--snr-db=10", "--users=3")),
    "stream": Design("stream", (), 4, 70_000, _STREAM),
    "stream-budget": Design("stream", ("node_budget=32768",), 4, 28_000, _STREAM),
    "massive": Design("massive", (), 1, 500, ("--snr-db=4", "--users=8")),
}


def frames(opened: VectorSet) -> Iterator[tuple[bool, list[int]]]:
    """What a host sends, and whether each frame is a problem."""
    p, held = opened.profile, None
    split = sections(p)["symbols"].start if p.mrt == "engine" else 0
    for block in blocks(opened):
        for words, channel in zip(block.stimulus.tolist(), block.channels.tolist(), strict=True):
            if split and channel != held:
                held = channel
                yield False, words[:split]
            yield True, words[split:]


def build(p: Profile, engine: Dut, folder: Path) -> Path:
    (folder / "bb1_pkg.sv").write_text(systemverilog_package(p))
    command = ["verilator", "--cc", "--exe", "--build", "-O3", "--prefix", "Vdut", "-o", "traffic"]
    command += ["--x-initial", "unique", "-MAKEFLAGS", "OPT_FAST=-O2", "--top-module", engine.top]
    command += [f"-G{name}={value}" for name, value in engine.parameters.items()]
    command += ["-CFLAGS", f"-DID_BITS={engine.parameters['ID_BITS']}"] if engine.ids else []
    command += ["bb1_pkg.sv", *map(str, engine.sources), str(Path(__file__).resolve().with_suffix(".cpp"))]
    _call(command, folder)
    return folder / "obj_dir" / "traffic"


def simulate(opened: VectorSet, engine: Dut, program: Path) -> Times:
    """Raises InputError unless every result is the set's."""
    expected = [word for block in blocks(opened) for word in block.expected]
    steps = max(int(block.cycles.max()) for block in blocks(opened))
    with (program.parent / "frames.hex").open("w") as file:
        for is_problem, words in frames(opened):
            print(*(f"{number:x}" for number in (is_problem, len(words), *words)), file=file)
    patience = engine.timeout.cycles + engine.timeout.cycles_per_step * steps
    printed = _call([str(program), "frames.hex", str(patience)], program.parent)
    rows = sorted((*map(int, row[:3]), int(row[3], 16)) for row in map(str.split, printed.splitlines()))
    for (number, _, _, word), wanted in zip(rows, expected, strict=True):
        if word != wanted:
            raise InputError(f"vector {number}: the result is {word:#x}, expected {wanted:#x}")
    return Times(np.array([row[1] for row in rows]), np.array([row[2] for row in rows]))


def timed(design: Design, p: Profile, count: int, jobs: int) -> Times:
    engine = engine_with(p, design.lanes)
    with tempfile.TemporaryDirectory() as scratch:
        options = [
            f"--profile={design.profile}",
            *(f"--set={one}" for one in design.settings),
            *design.system,
        ]
        if run(
            [
                "vectors",
                *options,
                f"--count={count}",
                f"--jobs={jobs}",
                "--no-directed",
                f"--out={scratch}/set",
            ]
        ):
            raise InputError("bb1 vectors failed")
        return simulate(open_set(Path(scratch, "set")), engine, build(p, engine, Path(scratch)))


def routed(p: Profile, lanes: int | None, out: Path) -> dict[str, float]:
    engine, file = engine_with(p, lanes), out / RESULT_FILE
    kept = json.loads(file.read_bytes()) if file.exists() else {}
    if (kept.get("sources_sha256"), kept.get("parameters")) != (sources_digest(engine, p), engine.parameters):
        synthesize(p, out, ["ecp5"], lanes=lanes)
    used = json.loads(file.read_bytes())["targets"]["ecp5"]
    if not used["fmax_mhz"]:
        raise InputError(f"{out} holds no route: {used['misfit']}")
    return used


def report(name: str, design: Design, count: int, jobs: int, route: bool) -> None:
    p = chosen_profile(design.profile, design.settings)
    times = timed(design, p, count, jobs)
    pace = np.array([times.cycles_per_vector, (times.ended.max() + 1) / count])
    latency = np.percentile(times.latencies, [50, 99, 100])
    rates = "{:,.1f} while the input is busy, {:,.1f} up to the last result".format
    spread = "median {:,.0f}, 99th percentile {:,.0f}, worst {:,.0f}".format
    print(f"{name}, lanes: {design.lanes or 'none'}. All {count:,} results are the model's.")
    print(f"  cycles for each vector: {rates(*pace)}\n  latency in cycles: {spread(*latency)}", flush=True)
    if route:
        used = routed(p, design.lanes, ROUTES / name)
        mhz = used["fmax_mhz"]
        print(" ", ", ".join(f"{key} {used[key]:,}" for key in _AREA), f"at {mhz} MHz")
        print(f"  vectors/s: {rates(*1e6 * mhz / pace)}\n  latency in us: {spread(*latency / mhz)}")


def _call(command: list[str], folder: Path) -> str:
    env = environment("verilator")
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"{Path(command[0]).name} failed:\n{done.stderr[-3000:]}")
    return done.stdout


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"of {', '.join(DESIGNS)}; the default is all"
    )
    parser.add_argument("--lanes", type=int, help="of an engine that has them, in place of each design's own")
    parser.add_argument("--count", type=int, help="vectors, in place of each design's own number")
    parser.add_argument("--jobs", type=int, default=1, help="cores for writing the vectors")
    parser.add_argument("--no-route", action="store_true", help="give cycles only")
    given = parser.parse_args()
    if unknown := set(given.names) - set(DESIGNS):
        parser.error(f"no design {', '.join(sorted(unknown))}: choose from {', '.join(DESIGNS)}")
    try:
        for name in given.names or DESIGNS:
            design = DESIGNS[name]
            design = replace(design, lanes=design.lanes and (given.lanes or design.lanes))
            report(name, design, given.count or design.count, given.jobs, not given.no_route)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
