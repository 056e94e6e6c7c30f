"""Compare the C model with the compiled one, and time both. A difference exits with 1."""

import ctypes
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

import bb1
from bb1.kernels import search_all
from scripts.c_model import draws
from scripts.c_model.binding import Model, build
from scripts.c_model.comparison import FLAGS, compare, long_run


def report(totals: dict[str, int]) -> None:
    flags = ", ".join(f"{totals[name]:,} with {name}" for name in FLAGS)
    print(
        f"C = compiled on {totals['problems']:,} problems of {totals['profiles']:,} profiles, "
        f"with {totals['nodes']:,} nodes: {flags}. "
        f"The factorizer's frames are equal on {totals['factored']:,} channels, "
        f"{totals['imprecise']:,} with imprecise"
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
        given = draws.from_channels(p, max(count // share, 1), 1, snr_db)
        totals = compare(library, p, given)
        works = (
            partial(Model(library, p).search_all, given.stimulus(p)),
            partial(search_all, given.tables, p, 1),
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
            report(long_run(library, problems, seed))
        if timed:
            speed(library, timed)


if __name__ == "__main__":
    main()
