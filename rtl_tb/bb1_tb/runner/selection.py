"""Which of a set's vectors are judged, and whether the level suits them."""

import dataclasses
import re
from numbers import Integral

from bb1.spec import is_exact, nodes_of
from bb1.support import InputError, unknown
from bb1.vectors import vectors
from bb1_tb.bench.judge import unlimited
from bb1_tb.bench.orders import LEVELS, Job

LONG_NODES = 10_000  # the readable model is too slow to follow a directed search beyond this
SLOW_SIMULATORS, _LONGEST_WHEN_SLOW = ("icarus", "ghdl"), 100_000


def chosen_range(text: str | None, count: int) -> range:
    if text is None:
        return range(count)
    match = re.fullmatch(r"([0-9]{1,12})|([0-9]{0,12}):([0-9]{0,12})", text.strip())
    if not match:
        raise InputError(f"--vector takes a number, or A:B for vectors A to B-1, not {text!r}")
    return (
        range(int(match[1]), int(match[1]) + 1)
        if match[1]
        else range(int(match[2] or 0), int(match[3] or count))
    )


def default_longest(simulator: str, level: str) -> int | None:
    if level == "optimal":  # the long searches are there for `nodes`, which this level does not compare
        return LONG_NODES
    return _LONGEST_WHEN_SLOW if simulator in SLOW_SIMULATORS else None


def without_longest(job: Job, longest: int | None) -> tuple[Job, int]:
    """The job less the vectors that are too long or have no optimum, and the nodes of its trace."""
    if longest is not None and (
        isinstance(longest, bool) or not isinstance(longest, Integral) or longest < 0
    ):
        raise InputError(f"longest must be a number of nodes from 0 up, not {longest!r}")
    left_out: set[int] = set()
    long, unproven, traced = set(), set(), 0
    for vector in vectors(job.opened, job.only):
        nodes, directed = nodes_of(job.opened.profile, vector.expected), job.is_directed(vector)
        if job.level == "optimal" and vector.expected.get("saturated"):
            unproven.add(vector.index)
        elif directed and longest is not None and nodes > longest and len(job.only) > 1:
            left_out.add(vector.index)
        elif directed and nodes > LONG_NODES:
            long.add(vector.index)
        else:
            traced += nodes
    if len(unproven) == len(job.only):
        raise InputError(
            "--level optimal can judge no chosen vector: a search that saturates has no proven optimum"
        )
    if len(left_out := left_out | unproven) == len(job.only):
        raise InputError(
            f"every chosen vector has more than {longest} nodes, so none is left: raise --longest"
        )
    return dataclasses.replace(
        job, left_out=frozenset(left_out), long=frozenset(long), unproven=frozenset(unproven)
    ), traced


def refuse_unsound(job: Job) -> None:
    p, only, count = job.opened.profile, job.only, job.opened.count
    if job.level not in LEVELS:
        raise unknown("level", job.level, LEVELS)
    if not (only.step == 1 and 0 <= only.start < only.stop <= count):
        raise InputError(f"--vector must choose at least one of the set's vectors, 0 to {count - 1}")
    if job.level == "trace" and not job.dut.trace_valid:
        raise InputError("--level trace needs a [trace] table in the DUT file")
    if job.level == "optimal" and not is_exact(unlimited(p)):
        raise InputError(
            "--level optimal needs a profile whose result is always the optimum: "
            "no node_budget, k_best or short stack, and exact_leaf"
        )
    if job.dut.check_cycles and p.k_best:
        raise InputError("a K-best set has no cycle counts: leave check_cycles out of the DUT file")
