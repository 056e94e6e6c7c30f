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
            if len(group) == 1:
                require_pass(run, range(failure.vector, failure.vector + 1))
                killed[group.pop()] = failure
                break
            # The vectors just before it may have left state behind. Rarely, a much earlier one did.
            near = range(max(left.start, failure.vector - 2), failure.vector + 1)
            if not run(_bits(group), near):
                near = range(left.start, near.stop)
            require_pass(run, near)
            alone = {mutant: found for mutant in group if (found := run([mutant.bit], near))}
            killed |= alone
            group = [mutant for mutant in group if mutant not in alone]
            if not alone:  # faults that are harmless apart: the one that completes the harm waits
                waiting.append(
                    group.pop(next(k for k in range(len(group)) if run(_bits(group[: k + 1]), near)))
                )
            left = range(near.start, left.stop)
    return killed


def _bits(group: Sequence[Mutant]) -> list[int]:
    return [mutant.bit for mutant in group]
