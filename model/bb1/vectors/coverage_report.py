"""`bb1 check --coverage`: try each fault on a stored set. No count is taken from its manifest."""

from collections import Counter

from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import KINDS, Fault
from bb1.faults.measure import Catch, measure
from bb1.spec.port_words import result_fields, unpack
from bb1.spec.tables import Batch
from bb1.vectors.coverage import field_names, stored_coverage, summarize
from bb1.vectors.read import VectorSet, blocks

# Every fault is tried on every vector, so only this many nodes of the channel vectors take part.
_CHANNEL_NODES = 30_000


def coverage_report(opened: VectorSet, jobs: int | None = None) -> str:
    """A summary, and then each fault, with a vector that catches it and the fields that it changes.

    The counts are those of the directed vectors, as in `bb1 vectors`. Only a set with none counts its others.
    """
    p, (directed, channels) = opened.profile, _sample(opened)
    counted = _catches(opened, directed or channels, faults(p), jobs)
    missed = tuple(fault for fault, catch in counted.items() if catch.problem is None)
    uncounted = _catches(opened, channels if directed else {}, missed, jobs)

    found = summarize(p, [catch.fields for catch in counted.values()])
    if directed:
        lines = [f"Tried on the {len(directed)} directed vectors:", str(found)]
    else:
        lines = [f"Tried on 0 directed vectors and {len(channels)} of {opened.count} others:", str(found)]
    recorded = stored_coverage(opened.manifest)
    if recorded and recorded != found:
        lines += [
            f"The manifest, which `bb1 sim` quotes, has the counts of the bb1 that wrote it:\n{recorded}"
        ]
    lines += ["", *_by_kind(counted)]
    for kind in KINDS:
        if rows := [_row(one, counted[one], uncounted.get(one)) for one in counted if one.kind == kind]:
            lines += ["", f"    vector  faults in {kind}", *rows]
    return "\n".join(lines)


def _by_kind(counted: dict[Fault, Catch]) -> list[str]:
    states = ("caught", "open", "impossible", "aims caught", "aims open")
    tally = Counter((fault.kind, _state(fault, catch)) for fault, catch in counted.items())
    rows = [(kind, *(tally[kind, state] for state in states)) for kind in KINDS]
    shown = [("kind", *states), *(row for row in rows if any(row[1:]))]
    return [f"{kind:16}" + "".join(f"{cell:>13}" for cell in cells) for kind, *cells in shown]


def _state(fault: Fault, catch: Catch) -> str:
    if catch.problem is None and fault.impossible:
        return "impossible"
    state = "open" if catch.problem is None else "caught"
    return f"aims {state}" if fault.further else state


def _sample(opened: VectorSet) -> tuple[dict[int, Batch], dict[int, Batch]]:
    """By number: every directed vector, and some short ones of the others."""
    p, allowance = opened.profile, _CHANNEL_NODES
    directed: dict[int, Batch] = {}
    channels: dict[int, Batch] = {}
    for block in blocks(opened):
        for k, result in enumerate(block.expected):
            number = block.first + k
            if number >= opened.manifest.channel_vectors:
                directed[number] = block.tables.take([k])
                continue
            cost = unpack(result_fields(p), result).get("nodes", 0) + 4 * p.antennas
            if cost <= (allowance // 4 if channels else allowance):
                channels[number] = block.tables.take([k])
                allowance -= cost
    return directed, channels


def _catches(
    opened: VectorSet, vectors: dict[int, Batch], wanted: tuple[Fault, ...], jobs: int | None
) -> dict[Fault, Catch]:
    """Each catch names its vector by its number in the set."""
    if not vectors:
        return dict.fromkeys(wanted, Catch(0, None))
    numbers = list(vectors)
    catches = measure(opened.profile, Batch.joined(list(vectors.values())), jobs, wanted)
    return {
        fault: catch if catch.problem is None else catch._replace(problem=numbers[catch.problem])
        for fault, catch in zip(wanted, catches, strict=True)
    }


def _row(fault: Fault, catch: Catch, by_channel: Catch | None) -> str:
    if catch.problem is not None:
        return f"{catch.problem:>10}  {fault.name}: changes {field_names(catch.fields)}"
    state = "further" if fault.further else "OPEN"
    if by_channel and by_channel.problem is not None:
        return f"{state:>10}  {fault.name}: no directed vector catches it, but {by_channel.problem} does"
    if fault.impossible:
        return f"impossible  {fault.name}: {fault.impossible}"
    return f"{state:>10}  {fault.name}"
