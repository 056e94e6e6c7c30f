"""Score a set on the mutants of one build: each is killed, equivalent, a hole, or undecided."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bb1 import Profile
from bb1.spec.port_words import result_fields, stimulus_length, unpack
from bb1.support.files import write_atomic
from bb1.vectors.read import VectorSet
from scripts.mutants import cache
from scripts.mutants.harness import Engine, Failure, running
from scripts.mutants.sieve import Mutant, kills, require_pass
from scripts.mutants.vectors import pool

_SHORT = 5000  # cycles
_FIRST_FEW = 12  # vectors
# The channel vectors of `paper` would take minutes for each pass. Leaving some out can only lower a score.
_CHANNEL_CYCLES = 300_000


class Hole(NamedTuple):
    """How the pool killed a survivor of the set."""

    origin: str
    symptom: str
    saved: Path


@dataclass(frozen=True)
class Score:
    title: str
    simulated: int
    vectors: int
    pool_vectors: int
    killed: list[Mutant]
    holes: dict[Mutant, Hole]
    undecided: list[Mutant]
    equivalent: list[Mutant]
    by_traffic: list[Mutant]  # of the killed, those that needed the bench of `bb1 sim`

    def summary(self) -> str:
        total = len(self.killed) + len(self.holes) + len(self.undecided) + len(self.equivalent)
        vectors = (
            self.vectors if self.simulated == self.vectors else f"{self.simulated} of the {self.vectors}"
        )
        pooled = f"With a pool of {self.pool_vectors}" if self.pool_vectors else "With no pool"
        in_bench = f", {len(self.by_traffic)} of them only in the bench" if self.by_traffic else ""
        proved = f"{len(self.equivalent)} are proved equivalent. " if self.equivalent else ""
        return (
            f"{self.title}: {vectors} vectors kill {len(self.killed)} of {total} mutants{in_bench}. {proved}"
            f"{pooled}: {len(self.holes)} holes, {len(self.undecided)} undecided."
        )

    def lines(self) -> Iterator[str]:
        yield self.summary()
        for mutant, hole in sorted(self.holes.items()):
            yield f"  HOLE       {mutant.place}: {mutant.detail}"
            yield f"               {hole.origin}: {hole.symptom}"
            yield f"               saved in {hole.saved}"
        for verdict, mutants in (("undecided", self.undecided), ("in bench", self.by_traffic)):
            places = defaultdict(list)
            for mutant in mutants:
                places[mutant.place].append(mutant.detail)
            for place, details in sorted(places.items()):
                yield f"  {verdict:<11}{place}: {'; '.join(details)}"


def stages(opened: VectorSet, channel_cycles: float = math.inf) -> list[range]:
    """A set's short directed vectors, which kill most for their cycles, its channel vectors, and the rest."""
    cycles, first = opened.reader("cycles.hex").integers(opened.count), opened.manifest.channel_vectors
    long = next((k for k in range(first, opened.count) if cycles[k] > _SHORT), opened.count)
    affordable = sum(total <= channel_cycles for total in itertools.accumulate(cycles[:first]))
    return [range(first, long), range(affordable), range(long, opened.count)]


def score(
    title: str, engine: Engine, mutants: Sequence[Mutant], opened: VectorSet, pool_factor: int, together: int
) -> Score:
    alive, simulated = _survivors(engine, mutants, opened, together)
    equivalent = engine.equivalent(alive) if engine.equivalent else []
    alive = [mutant for mutant in alive if mutant not in equivalent]
    holes: dict[Mutant, Hole] = {}
    origins: list[str] = []
    if alive and pool_factor:
        folder, origins = pool(opened.profile, pool_factor * opened.count)
        with running(engine, folder) as run:
            found = kills(run, alive, range(len(origins)), together)
        for mutant, failure in found.items():
            saved = cache.ROOT / "holes" / re.sub(r"\W+", "-", title) / str(mutant.bit)
            _save(opened.profile, folder, failure.vector, saved)
            holes[mutant] = Hole(origins[failure.vector], _symptom(opened.profile, failure, saved), saved)
    undecided = [mutant for mutant in alive if mutant not in holes]
    # The pool has rough traffic, so what it alone kills gets the traffic that a user's set would have.
    by_traffic = engine.killed_in_bench(opened, list(holes)) if holes and engine.killed_in_bench else []
    holes = {mutant: hole for mutant, hole in holes.items() if mutant not in by_traffic}
    killed = [mutant for mutant in mutants if mutant not in (*equivalent, *undecided, *holes)]
    return Score(
        title, simulated, opened.count, len(origins), killed, holes, undecided, equivalent, by_traffic
    )


def _survivors(
    engine: Engine, mutants: Sequence[Mutant], opened: VectorSet, together: int
) -> tuple[list[Mutant], int]:
    """And how many vectors they have survived."""
    alive, calm = list(mutants), engine.killed_in_bench is not None
    short, channel, long = stages(opened, _CHANNEL_CYCLES)
    counters = [mutant for mutant in mutants if mutant.counts]
    others = [mutant for mutant in mutants if not mutant.counts]
    # Where each vector waits for its channel, a pass is too slow for every survivor to take its own.
    alone = short[:_FIRST_FEW] if calm else short
    with running(engine, opened.folder, calm) as run:
        for vectors in (short, channel, long):
            require_pass(run, vectors)
        for vectors, among, size in (
            (alone, mutants, 1),
            (channel, mutants, together),
            (short[len(alone) :], mutants, together),
            (long, counters, 1),
            (long, others, together),
        ):
            dead = kills(run, (mutant for mutant in among if mutant in alive), vectors, size)
            alive = [mutant for mutant in alive if mutant not in dead]
    return alive, len(short) + len(channel) + len(long)


def _save(p: Profile, folder: Path, vector: int, saved: Path) -> None:
    saved.mkdir(parents=True, exist_ok=True)
    for name, lines in (("stimulus.hex", stimulus_length(p)), ("expected.hex", 1), ("cycles.hex", 1)):
        with (folder / name).open("rb") as file:
            file.seek(vector * lines * len(file.readline()))
            write_atomic(saved / name, b"".join(itertools.islice(file, lines)))


def _symptom(p: Profile, failure: Failure, saved: Path) -> str:
    if not failure.what.startswith("a wrong result"):
        return failure.what
    words = (failure.word, int((saved / "expected.hex").read_text(), 16))
    got, wanted = (unpack(result_fields(p), word) for word in words)
    wrong = (f"{name} is {got[name]} for {wanted[name]}" for name in wanted if got[name] != wanted[name])
    return f"{failure.what}: {', '.join(wrong)}"
