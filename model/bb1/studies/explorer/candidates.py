"""A measured profile, what it costs, and the rows of results.csv."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bb1.spec.profile import Profile, all_settings
from bb1.studies.explorer.counts import counts, factors_each_vector, words_per_vector
from bb1.studies.explorer.loss import Loss
from bb1.studies.explorer.measure import saturated
from bb1.studies.sweeps.tally import Tally

# An ECP5-85F has 83,640 LUTs, 156 multipliers and 208 block RAMs, so this many LUTs are as scarce as one.
LUTS_PER_MULTIPLIER = 536
LUTS_PER_BLOCK_RAM = 402
_RESOURCES = ("luts", "flip_flops", "multipliers", "memory_bits")


class Resources(Protocol):
    luts: int
    flip_flops: int
    multipliers: int
    memory_bits: int
    block_rams: int


class AreaModel(Protocol):
    """An engine's own estimate of what it takes of an ECP5."""

    LUT_ERROR: float  # relative

    def estimate(self, profile: Profile, /) -> Resources: ...


AreaModels = Callable[[Profile], AreaModel]  # that of the engine that runs a profile


@dataclass(frozen=True, eq=False)
class Candidate:
    stage: str  # "structure", "search", "confirm" or "grid"
    profile: Profile
    loss: Loss
    effort: Tally  # of `bb1.studies.explorer.measure.effort`
    resources: Resources

    @property
    def size(self) -> int:
        return size(self.resources)

    @property
    def cycles(self) -> float:
        return self.effort["cycles"].mean

    @property
    def cost(self) -> float:
        """Size times mean cycles: the silicon that a given number of vectors per second takes."""
        return self.size * self.cycles

    def holds(self, budget_db: float) -> bool:
        return self.loss.high <= budget_db


def estimate(area_models: AreaModels, p: Profile) -> Resources:
    return area_models(p).estimate(p)


def size(found: Resources) -> int:
    """The area in one figure. Each tree has its own engine, so only those of one tree can be compared."""
    return found.luts + LUTS_PER_MULTIPLIER * found.multipliers + LUTS_PER_BLOCK_RAM * found.block_rams


def pareto_front(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that no other of their tree beats in measured loss, size and mean cycles, by rising loss."""
    # A confirmation repeats a searched profile on other draws, where it would beat or lose to itself by luck.
    known = [one for one in candidates if one.stage != "confirm" and math.isfinite(one.loss.db)]
    scores = {one: (one.loss.db, one.size, one.cycles) for one in known}

    def beaten(one: Candidate) -> bool:
        own, rivals = (
            scores[one],
            (scores[other] for other in known if other.profile.tree == one.profile.tree),
        )
        return any(other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in rivals)

    return sorted((one for one in known if not beaten(one)), key=scores.__getitem__)


def label(p: Profile) -> str:
    """The searched settings in a few words. A choice that is at its default goes unsaid."""
    structure = (p.tree, p.loading, p.column_order)
    parts: list[str] = [p.bound, *(one for one in structure if one in ("real", "weighted", "wiener"))]
    for name, bits, frac, rounding in (
        ("R", p.r_bits, p.r_frac, p.r_rounding),
        ("v", p.v_bits, p.v_frac, p.v_rounding),
    ):
        point = "" if frac is None else f"/{frac}"
        parts.append(_rounded(f"{name} {bits}{point}", rounding))
    if p.mrt == "engine":
        parts += [f"M {p.m_bits}", f"s {p.s_bits}"]
    if p.y_drop:
        parts.append(_rounded(f"drop {p.y_drop}", p.y_rounding))
    parts += [f"{name} {bits}" for name, bits in (("y", p.y_bits), ("n", p.n_bits), ("a", p.a_bits)) if bits]
    parts.append(f"cost {p.cost_bits or 'full'}")
    if p.bound == "eigen":
        parts += [f"T {p.t_bits}/{p.t_frac}", f"lambda {p.lambda_bits}"]
    limits = {"stack": p.stack_depth, "budget": p.node_budget}
    return ", ".join(parts + [f"{name} {value}" for name, value in limits.items() if value])


def _rounded(word: str, rounding: str) -> str:
    return word if rounding == "half_even" else f"{word} {rounding}"


def inner_words_text(p: Profile) -> str:
    parts = []
    if p.y_drop:
        unit = "LSBs" if p.y_drop > 1 else "LSB"
        parts.append(f"y drops {p.y_drop} {unit}, rounding {p.y_rounding}")
    limits = {"y": p.y_bits, "n": p.n_bits, "a": p.a_bits}
    parts += [f"{name} saturates at {bits} bits" for name, bits in limits.items() if bits]
    return "; ".join(parts) or "y, n and a at their full widths"


def factorization(p: Profile) -> str:
    return "each symbol vector" if factors_each_vector(p) else "each channel"


def row(one: Candidate, budget_db: float, on_front: bool, recommended: bool) -> dict[str, Any]:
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
        "area": one.size,
        **{name: getattr(one.resources, name) for name in _RESOURCES},
        "cycles_mean": cycles.mean,
        "cycles_p99": cycles.percentile(99),
        "cycles_worst": cycles.worst,
        "budget_hits": one.effort["budget_hit"].total,
        "stack_overflows": one.effort["stack_overflow"].total,
        "cycle_trials": cycles.count,
        "cost": one.cost,
        **all_settings(one.profile),
        **counts(one.profile)._asdict(),
        "nodes_mean": one.effort["nodes"].mean if "nodes" in one.effort else None,
        "factorization": factorization(one.profile),
        "note": loss.note,
        "saturated": saturated(one.effort),
        "words_per_vector": words_per_vector(one.profile),
        "block_rams": one.resources.block_rams,
    }
