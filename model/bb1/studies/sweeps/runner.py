"""The sweep runner.

A point's trials are cut into blocks of a fixed size. Blocks may finish in any order, but they are merged, and
the stopping rule is tried, in trial order. So a result depends on neither the workers nor an interruption.
"""

import contextlib
import functools
import json
import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from bb1.channels.scenario import Block, Scenario, Trials
from bb1.precoders.iterative import SMALL_ARRAY
from bb1.studies.sweeps.checkpoint import NAME as CHECKPOINT
from bb1.studies.sweeps.checkpoint import State, load, save
from bb1.studies.sweeps.tally import Tally, merge
from bb1.studies.sweeps.workers import Workers, open_workers
from bb1.support.files import claim, write_atomic
from bb1.support.progress import stage
from bb1.support.version import VERSION

SETTINGS_VERSION = 1
_SAVE_SECONDS = 2
_SAVE_SHARE = 0.1  # of the time, at most: a large checkpoint is saved less often
_AHEAD = 4  # blocks of one point, for each slot, that may wait for an earlier one
_LARGE_BLOCK, _LARGE_BLOCK_ENTRIES = 32, 1 << 17  # trials, and entries of their channels
_log = logging.getLogger("bb1")


@dataclass(frozen=True)
class Point:
    """One measurement. With the sweep's settings, `key` must determine everything else in it."""

    key: str
    scenario: Scenario
    measure: Callable[[Trials], Tally]  # runs on a worker: a module's function, or a partial of one
    trials: int  # at most
    block: int
    enough: Callable[[Tally], bool] | None = None


class Measured(NamedTuple):
    tally: Tally
    trials: int
    stopped: str  # "precision" if `enough` said so, and otherwise "trials"


@dataclass
class _Lane:
    """A point under way."""

    point: Point
    state: State
    issued: int  # trials merged or in `blocks`
    blocks: deque["Future[Tally]"] = field(default_factory=deque)
    stopped: str = ""

    def judge(self) -> None:
        if self.state.trials and self.point.enough and self.point.enough(self.state.tally):
            self.stopped = "precision"
        elif self.state.trials >= self.point.trials:
            self.stopped = "trials"

    def issue(self, workers: Workers) -> "Future[Tally]":
        block = self.point.scenario.block(self.issued, min(self.point.block, self.point.trials - self.issued))
        self.blocks.append(workers.submit(functools.partial(_measure, self.point.measure, block)))
        self.issued += block.size
        return self.blocks[-1]

    def collect(self) -> None:
        while not self.stopped and self.blocks and self.blocks[0].done():
            trials = min(self.state.trials + self.point.block, self.point.trials)
            self.state = State(trials, merge(self.state.tally, self.blocks.popleft().result()))
            self.judge()

    @property
    def progress(self) -> int:
        return self.point.trials if self.stopped else self.state.trials


@dataclass(frozen=True)
class Sweep:
    """`run` may be called many times, and one checkpoint covers them all."""

    folder: Path | None  # without one, nothing is written
    settings: dict[str, Any]
    workers: Workers
    states: dict[str, State]

    def run(self, points: Sequence[Point], title: str) -> list[Measured]:
        states = [self.states.get(point.key, State(0, {})) for point in points]
        lanes = [_Lane(point, state, state.trials) for point, state in zip(points, states, strict=True)]
        for lane in lanes:
            lane.judge()
        flying: set[Future[Tally]] = set()
        due = time.monotonic() + _SAVE_SECONDS
        most, resumed = sum(point.trials for point in points), sum(lane.progress for lane in lanes)
        try:
            with stage(title, most, "trials", resumed) as progress:
                while active := [lane for lane in lanes if not lane.stopped]:
                    flying = wait(self._fill(active, flying), 0.1, FIRST_COMPLETED).not_done
                    for lane in active:
                        lane.collect()
                    progress.done = sum(lane.progress for lane in lanes)
                    if (began := time.monotonic()) > due:
                        self._save(lanes)
                        due = time.monotonic() + max(_SAVE_SECONDS, (time.monotonic() - began) / _SAVE_SHARE)
        finally:
            self._save(lanes)
        return [Measured(lane.state.tally, lane.state.trials, lane.stopped) for lane in lanes]

    def finish(self, files: Mapping[str, str | bytes]) -> None:
        """Write the outputs and settings.json. The checkpoint goes last, so a failure here loses no trial."""
        if self.folder is None:
            return
        stored = {"version": SETTINGS_VERSION, "bb1": VERSION, **self.settings}
        for name, content in {**files, "settings.json": json.dumps(stored, indent=2) + "\n"}.items():
            write_atomic(self.folder / name, content)
        (self.folder / CHECKPOINT).unlink(missing_ok=True)

    def _fill(self, lanes: list[_Lane], flying: set["Future[Tally]"]) -> set["Future[Tally]"]:
        slots = self.workers.slots()
        while len(flying) < slots:
            # The point with the fewest blocks out wastes the least if it stops early.
            wanting = (lane for lane in lanes if lane.issued < lane.point.trials)
            lane = min(wanting, key=lambda lane: (len(lane.blocks), lane.issued), default=None)
            if lane is None or len(lane.blocks) >= _AHEAD * slots:
                break
            flying.add(lane.issue(self.workers))
        return flying

    def _save(self, lanes: list[_Lane]) -> None:
        self.states.update({lane.point.key: lane.state for lane in lanes if lane.state.trials})
        if self.states and self.folder:
            save(self.folder, self.settings, self.states)


@contextlib.contextmanager
def open_sweep(
    folder: Path | None,
    kind: str,
    settings: dict[str, Any],
    names: Iterable[str],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Sweep]:
    """Claim `names` in the folder, and take up the checkpoint that these settings left there.

    `settings` holds everything that a result depends on, and so neither `jobs` nor `scheduler`.
    """
    settings = {"command": kind, **settings}
    with open_workers(jobs, scheduler) as workers:
        states = {}
        if folder:
            claim(folder, kind, [*names, "settings.json", CHECKPOINT])
            states = load(folder, settings)
        if states:
            _log.info(f"resuming after {sum(state.trials for state in states.values()):,} trials")
        yield Sweep(folder, settings, workers, states)


def block_size(scenario: Scenario, usual: int) -> int:
    """Fewer trials for a large array or many symbol vectors, so that a block takes little memory and time."""
    vectors = usual
    if scenario.antennas > SMALL_ARRAY:
        vectors = min(usual, _LARGE_BLOCK, _LARGE_BLOCK_ENTRIES // (scenario.users * scenario.antennas))
    return max(vectors // scenario.symbols_per_channel, 1)


def _measure(measure: Callable[[Trials], Tally], block: Block) -> Tally:
    return measure(block.draw())
