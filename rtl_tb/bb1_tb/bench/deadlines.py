"""How many cycles of the ports' clock an engine gets. `Dut.slowed` allows for a slower search clock."""

from collections.abc import Iterable

from bb1.spec import code_bits, levels, nodes_of, sections
from bb1.vectors import Vector
from bb1_tb.bench.orders import Job

_CYCLES_A_WORD = 100


def to_load(job: Job, words: int) -> int:
    timeout = job.dut.timeout
    a_word = max(_CYCLES_A_WORD, timeout.cycles_per_step)
    beats_per_word = max((side.packing.beats_per_word for side in job.dut.sides().values()), default=1)
    return job.dut.slowed(timeout.cycles + (a_word * words * beats_per_word))


def to_search(job: Job, searches: Iterable[Vector]) -> int:
    """For the first result of searches that may all share one datapath."""
    timeout = job.dut.timeout
    steps = [_steps(job, vector) for vector in searches]
    m = sections(job.opened.profile).get("m", slice(0, 0))  # one multiplier may form v from its words
    return job.dut.slowed(
        timeout.cycles + timeout.cycles_per_step * sum(steps) + (m.stop - m.start) * len(steps)
    )


def _steps(job: Job, vector: Vector) -> int:
    p = job.opened.profile
    size, branches = levels(p), 1 << code_bits(p)
    steps = vector.cycles or (size + (4 * nodes_of(p, vector.expected)))  # K-best has no cycle count
    if job.level in ("optimal", "loss"):  # the engine need not visit the model's nodes
        whole_tree = branches * (branches**size - 1) // (branches - 1)
        return max(steps, min(max(32 * steps, 20_000), size + whole_tree))
    return steps
