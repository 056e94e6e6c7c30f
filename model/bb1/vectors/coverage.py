"""Measure the coverage of a stored set."""

from collections import Counter

from bb1.spec.port_words import result_fields, unpack
from bb1.vectors.faults.bins import bins, hits
from bb1.vectors.read import VectorSet, blocks

# The readable model does the measuring, so long sets are sampled.
_CHANNEL_NODES = 50_000


def coverage_report(opened: VectorSet) -> str:
    """Each bin with the vectors that hit it: all directed ones, and the channel vectors that time allows."""
    p, channel_count = opened.profile, opened.manifest.channel_vectors
    counts: dict[bool, Counter[str]] = {False: Counter(), True: Counter()}
    first: dict[str, int] = {}
    allowance, measured = _CHANNEL_NODES, 0
    for block in blocks(opened):
        for k, result in enumerate(block.expected):
            directed = block.first + k >= channel_count
            if not directed:
                cost = unpack(result_fields(p), result)["nodes"] + p.antennas
                if cost > min(allowance, _CHANNEL_NODES // 10):
                    continue
                allowance, measured = allowance - cost, measured + 1
            for name in hits(p, block.tables.take([k])):
                counts[directed][name] += 1
                first.setdefault(name, block.first + k)
    names = bins(p)
    lines = [f"{'bin':<26}{'channel':>8}{'directed':>10}{'first vector':>14}"]
    lines += [
        f"{name:<26}{counts[False][name]:>8}{counts[True][name]:>10}{first.get(name, 'OPEN'):>14}"
        for name in names
    ]
    lines.append(
        f"{sum(name in first for name in names)} of {len(names)} bins hit, "
        f"{sum(name in counts[False] for name in names)} of them by {measured} channel vectors"
    )
    return "\n".join(lines)
