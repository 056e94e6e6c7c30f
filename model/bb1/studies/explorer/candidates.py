"""A measured profile, what it costs, and the rows of results.csv."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from bb1.spec.profile import Profile, settings
from bb1.studies.explorer.loss import Loss
from bb1.studies.sweeps.table import Row
from bb1.studies.sweeps.tally import Tally

# An ECP5-85F has 83,640 LUTs and 156 multipliers, so this many LUTs are as scarce as one multiplier.
LUTS_PER_MULTIPLIER = 536


class Resources(Protocol):
    luts: int
    flip_flops: int
    multipliers: int


class AreaModel(Protocol):
    """An engine's own estimate of what it takes of an ECP5."""

    LUT_ERROR: float  # relative

    def estimate(self, profile: Profile, /) -> Resources: ...


@dataclass(frozen=True, eq=False)
class Candidate:
    stage: str  # "search", "confirm" or "grid"
    profile: Profile
    loss: Loss
    effort: Tally  # of `bb1.studies.explorer.measure.effort`
    resources: Resources

    @property
    def area(self) -> int:
        return area(self.resources)

    @property
    def cycles(self) -> float:
        return self.effort["cycles"].mean

    @property
    def cost(self) -> float:
        """Area times mean cycles: the silicon that a given number of vectors per second takes."""
        return self.area * self.cycles

    def holds(self, budget_db: float) -> bool:
        return self.loss.high <= budget_db


def area(found: Resources) -> int:
    return found.luts + LUTS_PER_MULTIPLIER * found.multipliers


def pareto_front(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those of measured loss that no other beats in loss, area and mean cycles, by rising loss."""
    # A confirmation repeats a searched profile on other draws, where it would beat or lose to itself by luck.
    known = [one for one in candidates if one.stage != "confirm" and math.isfinite(one.loss.db)]
    scores = {one: (one.loss.db, one.area, one.cycles) for one in known}

    def beaten(own: tuple[float, ...]) -> bool:
        return any(
            other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in scores.values()
        )

    return sorted((one for one in known if not beaten(scores[one])), key=scores.__getitem__)


def label(p: Profile) -> str:
    """The searched settings in a few words. Automatic scaling, nearest rounding and no limit go unsaid."""
    parts: list[str] = [p.bound]
    for name, bits, frac, rounding in (
        ("R", p.r_bits, p.r_frac, p.r_rounding),
        ("v", p.v_bits, p.v_frac, p.v_rounding),
    ):
        point = "" if frac is None else f"/{frac}"
        parts.append(f"{name} {bits}{point}" + f" {rounding}" * (rounding != "half_even"))
    parts.append(f"cost {p.cost_bits or 'full'}")
    if p.bound == "eigen":
        parts += [f"T {p.t_bits}/{p.t_frac}", f"lambda {p.lambda_bits}"]
    limits = {"stack": p.stack_depth, "budget": p.node_budget}
    return ", ".join(parts + [f"{name} {value}" for name, value in limits.items() if value])


def row(one: Candidate, budget_db: float, on_front: bool, recommended: bool) -> Row:
    loss, cycles = one.loss, one.effort["cycles"]
    decibels = {
        "loss_db": loss.db,
        "loss_low_db": loss.low,
        "loss_high_db": loss.high,
        "floating_snr_db": loss.reference_db,
    }
    return {
        "stage": one.stage,
        "candidate": label(one.profile),
        "recommended": int(recommended),
        "holds": int(one.holds(budget_db)),
        "pareto": int(on_front),
        **{name: value if math.isfinite(value) else None for name, value in decibels.items()},
        "trials": loss.trials,
        "area": one.area,
        **vars(one.resources),
        "cycles_mean": cycles.mean,
        "cycles_p99": cycles.percentile(99),
        "cycles_worst": cycles.worst,
        "budget_hits": one.effort["budget_hit"].total,
        "stack_overflows": one.effort["stack_overflow"].total,
        "cycle_trials": cycles.count,
        "cost": one.cost,
        **settings(one.profile),
        "note": loss.note,
    }
