"""Run each set with each seed, several at a time. The work is in the simulators, so threads will do."""

import concurrent.futures
import importlib.metadata
import json
import logging
import platform
import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from bb1.support import VERSION, InputError, MismatchError, cores, digest, read_text, stage
from bb1_tb.dut.simulator_names import SIMULATORS
from bb1_tb.runner.builds import Builds
from bb1_tb.runner.outcome import Campaign, Outcome, failed
from bb1_tb.runner.prepare import Run, prepare
from bb1_tb.runner.records import refuse_inside
from bb1_tb.tools.locate import version
from bb1_tb.tools.process import stop_on

_log = logging.getLogger("bb1")

_Key = tuple[Path, int]  # a set and a seed
_STOP_SECONDS = 2  # for the threads to end their simulators, after Ctrl-C


def run_campaign(
    campaign: Campaign, dut_file: Path | None, jobs: int | None, code_coverage: bool, **options: Any
) -> None:
    """Fill in `campaign`. A set or a DUT file that cannot be opened raises, before anything is built."""
    _refuse_unsound(campaign, options.get("build_dir"), options.get("results"))
    runs = {folder: prepare(folder, dut_file, **options) for folder in campaign.folders}
    campaign.sets = [_described(folder) for folder in campaign.folders]
    with Builds(options.get("build_dir"), code_coverage) as builds:
        # Seed by seed, so that each set has had a run early on.
        tasks = {
            (folder, seed): partial(_outcome, run, seed, builds)
            for seed in campaign.seeds
            for folder, run in runs.items()
        }
        if campaign.plain:
            campaign.outcomes = {key: task() for key, task in tasks.items()}
        else:
            campaign.outcomes = _in_threads(tasks, jobs or cores())
        campaign.designs, campaign.code_coverage = builds.designs(), builds.code_coverage()
    campaign.tools = _versions({design.simulator for design in campaign.designs})


def _refuse_unsound(campaign: Campaign, build_dir: Path | None, results: Path | None) -> None:
    seen = set()
    for folder in campaign.folders:
        refuse_inside(folder, build_dir, "--build-dir")
        if folder.resolve() in seen:
            raise InputError(f"the set {folder} is named twice: --seeds runs a set more than once")
        seen.add(folder.resolve())
    if results and len(campaign.folders) * len(campaign.seeds) > 1:
        raise InputError("--results writes the table of one run: give one set, and one seed")


def _outcome(run: Run, seed: int, builds: Builds) -> Outcome:
    try:
        return run(seed, builds)
    except (MismatchError, InputError) as error:
        return failed(error)


def _in_threads(tasks: Mapping[_Key, Callable[[], Outcome]], jobs: int) -> dict[_Key, Outcome]:
    stop, outcomes = threading.Event(), {}
    pool = concurrent.futures.ThreadPoolExecutor(jobs, initializer=stop_on, initargs=(stop,))
    futures = {}
    try:
        with stage("the campaign", len(tasks), "runs") as progress:
            for key, task in tasks.items():
                futures[pool.submit(task)] = key
            for future in concurrent.futures.as_completed(futures):
                folder, seed = futures[future]
                outcomes[folder, seed] = outcome = future.result()
                progress.done += 1
                if outcome.status == "fail":
                    _log.info("%s failed with seed %d: %s", folder, seed, outcome.headline)
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)
        concurrent.futures.wait([future for future in futures if future.running()], _STOP_SECONDS)
    return outcomes


def _described(folder: Path) -> dict[str, Any]:
    """The manifest has the hash of every other file, so its own stands for the set."""
    file = folder / "manifest.json"
    manifest = json.loads(read_text(file))
    return {
        "set": str(folder),
        "sha256": digest(file),
        "files": manifest["sha256"],
        "profile": manifest["profile"],
    }


def _versions(simulators: set[str]) -> dict[str, str]:
    packages = {"bb1": VERSION, "cocotb": importlib.metadata.version("cocotb")}
    tools = {name: version(name) if name in SIMULATORS else "unknown" for name in sorted(simulators)}
    return packages | tools | {"python": platform.python_version()}
