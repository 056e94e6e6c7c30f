"""Run a vector set through an engine. On a failure, find the shortest rerun that shows it, and its node."""

import dataclasses
import shlex
from contextlib import nullcontext
from pathlib import Path

from bb1.support import InputError, MismatchError
from bb1.vectors import VectorSet, require_hashes
from bb1_tb.bench.orders import FULL_EFFORT, QUICK_EFFORT, SLOW_SIMULATOR_EFFORT, Effort, Job, Verdict
from bb1_tb.dut.description import FACTOR, Dut, is_vhdl
from bb1_tb.dut.simulator_names import SIMULATORS, simulator_name
from bb1_tb.runner.block_report import BlockReport, FactorReport, refuse_engine_options
from bb1_tb.runner.builds import Builds
from bb1_tb.runner.loss import NONE_SCORED, checked_limit, judge_loss, only_scorable
from bb1_tb.runner.records import refuse_inside
from bb1_tb.runner.report import Report
from bb1_tb.runner.reruns import narrow, passes_alone, reached
from bb1_tb.runner.restarts import run_attempts
from bb1_tb.runner.results_file import refuse_unwritable, write_results
from bb1_tb.runner.selection import SLOW_SIMULATORS, default_longest, refuse_unsound, without_longest
from bb1_tb.runner.simulator_run import LOG_FILE
from bb1_tb.runner.wording import warning_lines
from bb1_tb.tools.build_store import keep, run_folder
from bb1_tb.tools.simulators import WAVES_STEM


class SimulationFailure(MismatchError):
    def __init__(self, message: str, verdict: Verdict, passed: list[int], rerun: str) -> None:
        super().__init__(message)
        self.verdict, self.passed, self.rerun = verdict, passed, rerun


def simulate(
    opened: VectorSet,
    dut: Dut,
    *,
    simulator: str | None = None,
    level: str = "exact",
    only: range | None = None,
    seed: int = 1,
    waves: bool = False,
    build_dir: Path | None = None,
    explain: bool = True,
    longest: int | None = None,
    max_loss_db: float | None = None,
    keep_going: bool = False,
    results: Path | None = None,
    quick: bool = False,
    full_rate: bool = False,
    builds: Builds | None = None,
) -> Report:
    """Raise SimulationFailure if the engine fails, and InputError if the design cannot be run.

    Without `explain`, a failure is not run again to shorten it and to find its first diverging node.
    Directed vectors of more than `longest` nodes are left out. Its default follows simulator and level.
    `builds` are those that a campaign's runs share.
    """
    require_hashes(opened)
    simulator = simulator_name(simulator or ("ghdl" if any(map(is_vhdl, dut.sources)) else "verilator"))
    only = range(opened.count) if only is None else only
    absolute = dataclasses.replace(opened, folder=opened.folder.absolute())
    effort = _effort(simulator, quick)
    job = Job(absolute, dut, level, only, seed, keep_going=keep_going, effort=effort, full_rate=full_rate)
    job = job.narrowed_to(only)
    if opened.block:
        given = {f"--level {level}": level != "exact", "--results": results, "--longest": longest is not None}
        refuse_engine_options(opened.block, given | {"--full-rate": full_rate and opened.block != FACTOR})
    refuse_unsound(job)
    limit = checked_limit(opened, level, max_loss_db)
    refuse_inside(opened.folder, build_dir, "--build-dir")
    if results:
        refuse_inside(opened.folder, results, "--results")
        refuse_unwritable(results)
    if opened.block:
        nodes = 0
    elif level == "loss" and longest is None:
        job, nodes = only_scorable(job), 0
    else:
        default = default_longest(simulator, level)
        job, nodes = without_longest(job, default if longest is None else longest)
    with nullcontext(builds) if builds else Builds(build_dir) as shared, run_folder(shared.root) as work:
        launch = shared.launch(simulator, dut, opened.profile, waves, seed, work)
        attempts = run_attempts(job, launch, work)
        verdict = attempts.verdict
        if not verdict.failure and level == "trace" and verdict.nodes != nodes:
            verdict.failure = f"{verdict.nodes} of {nodes} nodes were compared"
        loss = judge_loss(job, attempts.answers, limit) if level == "loss" else None
        if results:
            run_failure = verdict.failure or (loss.headline if loss and not loss.passed else "")
            write_results(results, attempts, loss.by_vector if loss else {}, run_failure)
        lines = [verdict.failure]
        if keep_going and attempts.failed:
            lines = [*attempts.summary(), *([loss.headline, str(loss)] if loss else []), "the first:", *lines]
        elif not verdict.failure and level == "loss":
            if not loss:
                raise InputError(NONE_SCORED)
            if not loss.passed:
                verdict.failure, lines = loss.headline, [loss.headline, str(loss)]
        dumps = list(work.glob(f"{WAVES_STEM}.*" if simulator in SIMULATORS else "runner")) if waves else []
        kept = keep(shared.root, [work / LOG_FILE, *dumps]) if verdict.failure or dumps else work
        dump = kept / dumps[0].name if dumps else None
        if not verdict.failure:
            kind = FactorReport if opened.block == FACTOR else BlockReport if opened.block else Report
            return kind(job, simulator, verdict, launch.built, dump, loss)
        job, rerun = dataclasses.replace(job, keep_going=False), reached(job, verdict)
        if verdict.mismatch and verdict.mismatch.overlaid and passes_alone(job, verdict, launch, work):
            lines.append("A channel was sent while it was in flight, and it passes alone.")
        if explain:
            rerun, divergence = narrow(job, verdict, launch, work)
            lines += [divergence] if divergence else []
    if len(rerun) > 1 and explain and verdict.vector is not None and not verdict.stuck:
        lines.append("It does not fail that way alone: look for state that is kept from another problem.")
    command = [
        *("bb1", "sim", _argument(opened.folder), *(("--dut", _argument(dut.path)) if dut.path else ())),
        *("--simulator", simulator, "--level", level, "--seed", str(seed)),
        *(("--max-loss-db", repr(limit)) if level == "loss" and limit is not None else ()),
        *(("--longest", str(longest)) if longest is not None else ()),
        *(("--quick",) if quick else ()),
        *(("--full-rate",) if full_rate else ()),
        *(("--build-dir", _argument(build_dir)) if build_dir else ()),
        *("--vector", str(rerun.start) if len(rerun) == 1 else f"{rerun.start}:{rerun.stop}", "--waves"),
    ]
    lines += [
        *warning_lines(verdict.warnings),
        f"log: {kept / LOG_FILE}",
        *([f"waves: {dump}"] if dump else []),
        f"rerun: {shlex.join(command)}",
    ]
    raise SimulationFailure("\n".join(lines), verdict, attempts.passed, shlex.join(command))


def _effort(simulator: str, quick: bool) -> Effort | None:
    if quick:
        return QUICK_EFFORT
    return SLOW_SIMULATOR_EFFORT if simulator in SLOW_SIMULATORS else FULL_EFFORT


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)
