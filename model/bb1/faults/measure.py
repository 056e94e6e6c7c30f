"""Which of a profile's faults some given problems catch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bb1.faults.catalog.derive import faults
from bb1.faults.catalog.fault import Fault
from bb1.faults.generator import fixed_steps
from bb1.faults.generator.effort import allowance
from bb1.faults.generator.hill_climb import X_MASK, Efforts
from bb1.faults.generator.simulator import (
    MOST_SIMULATED,
    TOGETHER,
    UNTIL_ANY_FIELD,
    Simulator,
    Steps,
    on_threads,
)
from bb1.kernels import search_all
from bb1.spec.profile import Profile, has_fixed_steps, levels
from bb1.spec.tables import Batch
from bb1.support.progress import stage


class Catch(NamedTuple):
    fields: int  # the mask of the result's fields that the fault changes; x alone says enough
    problem: int | None  # one that changes x, or else the shortest that changes anything


def measure(
    p: Profile, tables: Batch, jobs: int | None = None, wanted: Sequence[Fault] | None = None
) -> list[Catch]:
    """For each wanted fault, by default for all. Those that are held to be impossible are tried too."""
    wanted = faults(p) if wanted is None else wanted
    tables, allowed = Batch(*map(np.ascontiguousarray, tables)), allowance(p)
    if has_fixed_steps(p):
        fields, catchers = (found.tolist() for found in fixed_steps.catches(p, tables, wanted))
        return [Catch(mask, k if mask else None) for mask, k in zip(fields, catchers, strict=True)]
    simulator, for_x = Simulator(p, len(tables.v), tables), Efforts(screen_for_x=allowed.for_x)
    places = simulator.add(tables, search_all(tables, p, jobs).fields())
    # Only a fault that no short search catches is tried on the long ones.
    brief, longest = 176 + (2 * levels(p)), 5 * MOST_SIMULATED
    short, every = simulator.shortest(places, brief), simulator.shortest(places, longest)

    def catch(k: int) -> Catch:
        fault = wanted[k].injection
        changed = simulator.run(fault, simulator.likeliest(short), Steps(2 * brief, 2 * brief), for_x).fields
        worth_long_searches = not wanted[k].impossible and (allowed.retries or not wanted[k].further)
        if not changed.any() and worth_long_searches:
            changed = simulator.run(fault, every, Steps(longest, longest), UNTIL_ANY_FIELD).fields
        for place, fields in simulator.long_catchers(fault, places).items():
            changed[place] |= fields
        catchers = np.flatnonzero(changed & X_MASK).tolist() or np.flatnonzero(changed).tolist()
        shortest = min(catchers, key=lambda place: simulator.steps[place], default=None)
        return Catch(int(np.bitwise_or.reduce(changed)), shortest)

    catches: list[Catch] = []
    with stage("counting the caught faults", len(wanted), "faults") as progress:
        for first in range(0, len(wanted), TOGETHER):
            latest = on_threads(catch, range(len(wanted))[first : first + TOGETHER], jobs, progress)
            if allowed.promotes:
                simulator.promote(
                    [place for fields, place in latest if place is not None and (fields & X_MASK)]
                )
            catches += latest
    return catches
