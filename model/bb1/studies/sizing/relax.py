"""Where no design serves: the least change to each single requirement that lets one."""

import dataclasses
import math
from collections.abc import Iterable
from typing import NamedTuple

from bb1.studies.sizing.designs import Design
from bb1.studies.sizing.requirement import MOST_LOSS_DB, RESOURCES, Change, rounded
from bb1.studies.sizing.study import ATTEMPTS, Study

_LOSS_SLACK = 1.1  # a larger budget is confirmed on fewer trials, whose interval is wider
_BISECTIONS = 12


class Way(NamedTuple):
    """With all these changes, the design serves."""

    changes: list[Change]
    design: Design


def ways_out(found: Study) -> list[Way]:
    """The smallest change first. Only if no single requirement will do, one way that changes several."""
    ways = [_more_loss(found, alone=True)]
    ways += [_more_of(found, names) for names in ({"latency_us"}, {"update_us"}, set(RESOURCES))]
    ways += [_less_rate(found)] if found.request.need.device else []
    if not any(ways):
        ways = [_more_of(found, {"latency_us", "update_us", *RESOURCES}) or _more_loss(found, alone=False)]
    return sorted(filter(None, ways), key=lambda way: distance(way.changes))


def distance(changes: Iterable[Change]) -> float:
    return math.prod(change.factor for change in changes)


def _more_of(found: Study, names: set[str]) -> Way | None:
    """Among the designs that hold the loss, and miss only these requirements."""
    need = found.request.need
    designs = [
        one
        for one in found.designs(found.architectures, found.may_hold)
        if one.misses(need) and all(change.name in names for change in one.misses(need))
    ]
    design = found.first_confirmed(sorted(designs, key=lambda one: distance(one.misses(need))))
    return Way(design.misses(need), design) if design else None


def _more_loss(found: Study, alone: bool) -> Way | None:
    need = found.request.need
    designs = found.designs(found.architectures, lambda p: math.isfinite(found.losses[p].db))
    least = min((distance(one.misses(need)) for one in designs), default=1)
    nearest = [one for one in designs if distance(one.misses(need)) == (1 if alone else least)]
    if not nearest:
        return None
    design = min(nearest, key=lambda one: (found.losses[one.profile].high, found.losses[one.profile].db))
    loss = found.confirmations.get(design.profile)
    guess = min(max(1.25 * found.losses[design.profile].db, need.loss_db), MOST_LOSS_DB)
    trials = dataclasses.replace(need, loss_db=guess).confirming_trials
    if loss is None or loss.trials != trials:
        loss = found.fresh_loss(design.profile, trials)
    if _LOSS_SLACK * loss.high > MOST_LOSS_DB:
        return None
    needed = rounded(_LOSS_SLACK * max(loss.high, need.loss_db), 2)
    return Way([Change("loss_db", need.loss_db, needed), *design.misses(need)], design)


def _less_rate(found: Study) -> Way | None:
    """The highest rate that the device can serve, with the same update period."""
    need = found.request.need

    def serving(rate: float) -> list[Design]:
        slower = dataclasses.replace(need, rate=rate)
        designs = found.designs(found.architectures, found.may_hold, slower)
        return [one for one in designs if not one.misses(slower)]

    lowest = max(1e6 / need.period_us, 1)
    for _ in range(ATTEMPTS):  # a profile that fails its confirmation drops out, and the rate may fall
        if not serving(lowest):
            break
        low, high = lowest, need.rate
        for _ in range(_BISECTIONS):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if serving(middle) else (low, middle)
        rate = max(rounded(low, 2, up=False), lowest)
        if design := found.first_confirmed(serving(rate)):
            return Way([Change("rate", need.rate, rate)], design)
    return None
