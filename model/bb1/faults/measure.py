"""Which of a profile's faults some given problems catch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.generator.simulator import FAR, Trials, side_by_side
from bb1.kernels import search_all
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import Batch


class Catch(NamedTuple):
    fields: int  # the mask of the result's fields that the fault changes; x alone says enough
    problem: int | None  # one that changes x, or else the shortest that changes anything


def measure(
    p: Profile, tables: Batch, jobs: int | None = None, wanted: Sequence[Fault] | None = None
) -> list[Catch]:
    """For each wanted fault, by default for all. Those that are held to be impossible are tried too."""
    wanted = faults(p) if wanted is None else wanted
    trials = Trials(p, len(tables.v))
    places = list(trials.add(tables, search_all(tables, p, jobs).fields()))
    longest, brief = 5 * FAR, 176 + 2 * levels(p)
    short, order = trials.shortest(places, brief), trials.shortest(places, longest)

    def catch(k: int) -> Catch:
        fault = wanted[k]
        changed = trials.hunt(fault, short, 2 * brief, 2 * brief, (0, 0, 0)).fields
        if not changed.any() and not fault.impossible:
            changed = trials.hunt(fault, order, longest, longest, (0, -1, 0)).fields
        for place, fields in trials.long_catchers(fault, places).items():
            changed[place] |= fields
        catchers = sorted(
            np.flatnonzero(changed).tolist(), key=lambda at: (~changed[at] & 1, trials.steps[at])
        )
        return Catch(int(np.bitwise_or.reduce(changed)), catchers[0] if catchers else None)

    return side_by_side(catch, range(len(wanted)), jobs)
