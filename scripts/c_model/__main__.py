"""Compare the C model with the compiled one on seeded problems, and time both. A difference is exit status 1."""

import collections
import ctypes
import random
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

import bb1
from bb1.kernels import search_all
from bb1.spec.port_words import pack_stimulus, stimulus_length
from bb1.spec.profile import Profile, to_toml
from bb1.spec.tables import Batch
from bb1.vectors.golden import golden
from scripts.c_model import draws
from scripts.c_model.binding import Model, build

_WORDS_PER_PROFILE, _PROBLEMS_PER_PROFILE = 400_000, 500
_FLAGS = ("stack_overflow", "budget_hit", "saturated")


def compare(library: ctypes.CDLL, p: Profile, tables: Batch) -> dict[str, int]:
    """Every result word and cycle count. Returns the totals of the problems, their nodes and their flags."""
    stimulus, expected = pack_stimulus(p, tables), golden(p, tables, jobs=1)
    found = Model(library, p).search_all(stimulus)
    words = [int.from_bytes(word.tobytes(), "little") for word in found["word"]]
    for k, (word, cycles) in enumerate(zip(words, found["cycles"].tolist(), strict=True)):
        if (word, cycles) != (expected.results[k], expected.cycles[k]):
            sys.exit(
                f"FAIL: C gives {word:#x} in {cycles} cycles, and the compiled model {expected.results[k]:#x} "
                f"in {expected.cycles[k]}\n{to_toml(p)}stimulus = {stimulus[k].tolist()}"
            )
    return {"problems": len(found), **{name: int(found[name].sum()) for name in ("nodes", *_FLAGS)}}


def long_run(library: ctypes.CDLL, problems: int, seed: int) -> None:
    rng, totals = random.Random(seed), collections.Counter[str]()
    while left := problems - totals["problems"]:
        p = draws.profile(rng)
        count = min(left, _PROBLEMS_PER_PROFILE, _WORDS_PER_PROFILE // stimulus_length(p))
        draw = rng.choice([draws.from_channels, draws.from_words])
        totals.update(compare(library, p, draw(p, count, rng.getrandbits(31))), profiles=1)
    flags = ", ".join(f"{totals[name]:,} with {name}" for name in _FLAGS)
    print(
        f"C = compiled on {totals['problems']:,} problems of {totals['profiles']:,} profiles, "
        f"with {totals['nodes']:,} nodes: {flags}"
    )


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def speed(library: ctypes.CDLL, count: int) -> None:
    """C is timed from stimulus words to the result word, and the compiled model on its search alone."""
    print("\n| profile | problems | C, ns/node | compiled, ns/node | ratio |\n|---|---|---|---|---|")
    for name, share, snr_db in (("fast", 1, 10), ("stream", 1, 10), ("paper", 200, 10), ("massive", 50, 4)):
        p = bb1.load_profile(name)
        tables = draws.from_channels(p, max(count // share, 1), 1, snr_db)
        totals = compare(library, p, tables)
        works = (
            partial(Model(library, p).search_all, pack_stimulus(p, tables)),
            partial(search_all, tables, p, 1),
        )
        turns = [[cpu_seconds(work) for work in works] for _ in range(3)]
        ours, theirs = (min(times) / totals["nodes"] * 1e9 for times in zip(*turns, strict=True))
        print(f"| `{name}` | {totals['problems']:,} | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f}× |")


@click.command(help=__doc__)
@click.option("--problems", type=click.IntRange(0), default=1_000_000, show_default=True)
@click.option("--timed", type=click.IntRange(0), default=5000, show_default=True, help="Problems to time.")
@click.option("--seed", default=1, show_default=True)
def main(problems: int, timed: int, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        library = build(Path(folder))
        if problems:
            long_run(library, problems, seed)
        if timed:
            speed(library, timed)


if __name__ == "__main__":
    main()
