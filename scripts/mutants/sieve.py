"""Find which mutants of one build a range of vectors kills, in few passes over it.

Most survivors of a set can never be killed, and a pass for each would take hours. So several are switched on
together. While the results stay right, all of them survive. A kill counts only if a mutant repeats it
alone. One fault can hide another, though rarely, so `together=1` is the exact and slow way.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bb1 import InputError
from scripts.mutants.harness import Failure, Run


class Mutant(NamedTuple):
    bit: int  # of fault_i
    site: str  # two faults of one site could hide each other, so they never run together
    place: str  # the report's heading for it
    detail: str
    counts: bool = False  # a long search is likely to kill it, so it takes those alone


def require_pass(run: Run, vectors: range) -> None:
    if failure := run((), vectors):
        raise InputError(f"with no fault planted, the engine gives {failure.what} at vector {failure.vector}")


def kills(run: Run, mutants: Iterable[Mutant], vectors: range, together: int) -> dict[Mutant, Failure]:
    killed: dict[Mutant, Failure] = {}
    waiting = list(mutants)
    while waiting and vectors:
        group = list({mutant.site: mutant for mutant in waiting}.values())[:together]
        waiting = [mutant for mutant in waiting if mutant not in group]
        left = vectors
        while group and (failure := run(_bits(group), left)):
            near = _shortest_repeat(run, group, left.start, failure)
            alone = _failing_alone(run, group, near, failure)
            if len(alone) == len(group):
                require_pass(run, range(failure.vector, near.stop))
            killed |= alone
            group = [mutant for mutant in group if mutant not in alone]
            if not alone:  # faults that are harmless apart: the one that completes the harm waits
                last = next(k for k in range(len(group)) if run(_bits(group[: k + 1]), near))
                waiting.append(group.pop(last))
            left = range(max(left.start, min(near.start, failure.vector - failure.older) - 1), left.stop)
    return killed


def _shortest_repeat(run: Run, group: Sequence[Mutant], first: int, failure: Failure) -> range:
    """The failing vector alone usually fails again. Otherwise others left state behind, or were in flight."""
    replayed, past = range(first, failure.vector + failure.newer + 1), range(first, failure.vector + 1)
    tails = (past[-1:], past[-3:], replayed[-3 - failure.older - failure.newer :]) if len(group) > 1 else ()
    return next((tail for tail in tails if tail == replayed or run(_bits(group), tail)), replayed)


def _failing_alone(
    run: Run, group: Sequence[Mutant], vectors: range, failure: Failure
) -> dict[Mutant, Failure]:
    """Of a group that fails, by halves."""
    if len(group) == 1:
        return {group[0]: failure}
    found: dict[Mutant, Failure] = {}
    for half in (group[: len(group) // 2], group[len(group) // 2 :]):
        if again := run(_bits(half), vectors):
            found |= _failing_alone(run, half, vectors, again)
    return found


def _bits(group: Sequence[Mutant]) -> list[int]:
    return [mutant.bit for mutant in group]
