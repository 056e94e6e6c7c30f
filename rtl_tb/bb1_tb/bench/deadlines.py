"""How many cycles of the ports' clock an engine gets. `Dut.slowed` allows for a slower search clock."""

from collections.abc import Iterable

from bb1.spec import code_bits, inputs, levels, nodes_of, search_profile, sections
from bb1.vectors import Vector
from bb1_tb.bench.orders import Job

FACTOR_ADVICE = (
    "this set sends H, which the design must factor; "
    "if it is only slow, raise cycles_per_channel or another key of [timeout] in its DUT file"
)

_CYCLES_A_WORD = 100
_CYCLES_A_PRODUCT, _CYCLES_A_ROOT = 4, 400


def to_load(job: Job, words: int) -> int:
    timeout = job.dut.timeout
    a_word = max(_CYCLES_A_WORD, timeout.cycles_per_step)
    beats_per_word = max((side.packing.beats_per_word for side in job.dut.sides().values()), default=1)
    return job.dut.slowed(timeout.cycles + (a_word * words * beats_per_word))


def to_factor(job: Job) -> int:
    """For one channel. The default is enough for a design that has one slow multiplier."""
    p = job.opened.profile
    if p.factor == "host":
        return 0
    products = inputs(p) * ((2 * inputs(p)) + levels(p))  # of a step: P a, c c^T, and a row of R
    default = levels(p) * ((_CYCLES_A_PRODUCT * products) + _CYCLES_A_ROOT)
    return job.dut.slowed(job.dut.timeout.cycles_per_channel or default)


def to_search(job: Job, searches: Iterable[Vector]) -> int:
    """For the first result of searches that may all share one datapath."""
    timeout = job.dut.timeout
    steps = [_steps(job, vector) for vector in searches]
    # One multiplier may form v from the words of M.
    m = sections(search_profile(job.opened.profile)).get("m", slice(0, 0))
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
