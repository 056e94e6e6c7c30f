"""Counts and lists of vectors, short enough for one line."""

import itertools
from collections.abc import Iterable

from bb1.support import counted

_MOST_RUNS = 8


def share(some: int, count: int) -> str:
    """Such as "20 vectors", or "3 of 20 vectors"."""
    return counted(count, "vector") if some == count else f"{some} of {counted(count, 'vector')}"


def numbers(vectors: Iterable[int], most_runs: int = _MOST_RUNS) -> str:
    """Such as "3, 7 to 12, 20"."""
    runs: list[str] = []
    for _, pairs in itertools.groupby(enumerate(sorted(vectors)), key=lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        runs += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if len(runs) > most_runs:
        runs[most_runs:] = ["..."]
    return ", ".join(runs)


def warning_lines(warnings: dict[str, str]) -> list[str]:
    return [f"Warning: {meaning}:\n  {message}" for meaning, message in warnings.items()]
