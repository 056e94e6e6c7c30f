"""Which of the factorizer's faults a set catches: the count in its manifest, and `bb1 check --coverage`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bb1.faults.factor.catalog import KINDS, Fault, faults, injections
from bb1.faults.factor.model import try_faults
from bb1.spec.chip_words import unpack_channels
from bb1.spec.profile import Profile
from bb1.support.progress import stage
from bb1.vectors.block_sets.read import block_vectors
from bb1.vectors.read import VectorSet

_MOST_CHANNEL_VECTORS = 100  # every open fault is tried on each


def counted(p: Profile, caught: Sequence[bool]) -> dict[str, Any]:
    """A fault is caught if it changes the frame that is sent."""
    pairs = list(zip(faults(p), caught, strict=True))
    derived = [(fault, is_caught) for fault, is_caught in pairs if not fault.further]
    further = [is_caught for fault, is_caught in pairs if fault.further and not fault.impossible]
    missed = [fault for fault, is_caught in derived if not is_caught]
    return {
        "caught": len(derived) - len(missed),
        "impossible": sum(1 for fault in missed if fault.impossible),
        "open": [fault.name for fault in missed if not fault.impossible],
        "further_caught": sum(further),
        "further_open": len(further) - sum(further),
    }


def summary_line(counts: dict[str, Any]) -> str:
    caught, still_open = counts["caught"], len(counts["open"])
    return (
        f"{caught} of {caught + still_open} faults caught, and {still_open} open; "
        f"{counts['impossible']} more are impossible; "
        f"{counts['further_caught']} of {counts['further_caught'] + counts['further_open']} further aims"
    )


def coverage_report(opened: VectorSet) -> str:
    """Each fault, with a vector that catches it. Only a set without directed vectors counts its others."""
    p, real = opened.profile, opened.manifest.channel_vectors
    span = range(real, opened.count) or range(min(real, _MOST_CHANNEL_VECTORS))
    frames = np.array([vector.inputs["frame"] for vector in block_vectors(opened, span)], np.uint64)
    with stage("counting the caught faults"):
        once = np.ones(len(faults(p)), np.int64)
        caught = try_faults(p, unpack_channels(p, frames), injections(faults(p)), once).caught
    catchers = {
        fault: span[int(by.argmax())] for fault, by in zip(faults(p), caught.T, strict=True) if by.any()
    }
    tried = f"the {len(span)} directed" if span.start == real else f"{len(span)} of the {real} channel"
    lines = [
        f"Tried on {tried} vectors:",
        summary_line(counted(p, [fault in catchers for fault in faults(p)])),
    ]
    for kind in KINDS:
        if rows := [_row(fault, catchers.get(fault)) for fault in faults(p) if fault.kind == kind]:
            lines += ["", f"    vector  faults in {kind}", *rows]
    return "\n".join(lines)


def _row(fault: Fault, vector: int | None) -> str:
    if vector is None and fault.impossible:
        return f"impossible  {fault.name}: {fault.impossible}"
    uncaught = "further" if fault.further else "OPEN"
    return f"{uncaught if vector is None else vector:>10}  {fault.name}"
