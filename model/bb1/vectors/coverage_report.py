"""`bb1 check --coverage`: try each fault on a stored set. Nothing is taken from its manifest's summary."""

from bb1.spec.port_words import result_fields, unpack
from bb1.spec.tables import Batch
from bb1.vectors.coverage import field_names, summarize
from bb1.vectors.faults.derive import faults
from bb1.vectors.faults.fault import KINDS, Fault
from bb1.vectors.faults.measure import Catch, measure
from bb1.vectors.read import VectorSet, blocks

# Every fault is tried on every vector, so only this many nodes of the channel vectors take part.
_CHANNEL_NODES = 30_000


def _sample(opened: VectorSet) -> tuple[list[int], list[Batch]]:
    p, allowance = opened.profile, _CHANNEL_NODES
    numbers: list[int] = []
    tables = []
    for block in blocks(opened):
        for k, result in enumerate(block.expected):
            if block.first + k < opened.manifest.channel_vectors:
                cost = unpack(result_fields(p), result)["nodes"] + 4 * p.antennas
                if cost > allowance // (4 if numbers else 1):
                    continue
                allowance -= cost
            numbers.append(block.first + k)
            tables.append(block.tables.take([k]))
    return numbers, tables


def coverage_report(opened: VectorSet, jobs: int | None = None) -> str:
    """Each fault, with a vector that catches it and the fields that it changes."""
    p, (numbers, tables) = opened.profile, _sample(opened)
    catches = measure(p, Batch.joined(tables), jobs) if tables else [Catch(0, None)] * len(faults(p))

    def row(fault: Fault, catch: Catch) -> str:
        if catch.problem is not None:
            return f"{numbers[catch.problem]:>10}  {fault.name}: changes {field_names(p, catch.fields)}"
        if fault.impossible:
            return f"impossible  {fault.name}: {fault.impossible}"
        return f"{'further' if fault.further else 'OPEN':>10}  {fault.name}"

    lines = []
    for kind in KINDS:
        if rows := [row(*pair) for pair in zip(faults(p), catches, strict=True) if pair[0].kind == kind]:
            lines += [f"    vector  faults in {kind}", *rows, ""]
    directed, channels = len(opened.manifest.directed_vectors), opened.manifest.channel_vectors
    return "\n".join(
        [
            *lines,
            f"Tried on {directed} directed vectors and {len(numbers) - directed} of {channels} others:",
            str(summarize(p, [catch.fields for catch in catches])),
        ]
    )
