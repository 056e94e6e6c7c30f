"""A measured profile, what it costs, and the rows of results.csv."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bb1.spec.profile import Profile, all_settings, has_a
from bb1.studies.explorer.counts import counts, factors_each_vector, words_per_vector
from bb1.studies.explorer.engine import Rating
from bb1.studies.explorer.loss import Loss
from bb1.studies.explorer.measure import saturated
from bb1.studies.sweeps.tally import Tally

_RESOURCES = ("luts", "flip_flops", "multipliers", "memory_bits")


@dataclass(frozen=True, eq=False)
class Candidate:
    stage: str  # "structure", "search", "confirm" or "grid"
    profile: Profile
    loss: Loss
    effort: Tally  # of `bb1.studies.explorer.measure.effort`
    rating: Rating

    @property
    def size(self) -> int:
        return self.rating.size

    @property
    def cycles(self) -> float:
        """Of the engine, for each vector."""
        return self.rating.cycles_per_vector

    @property
    def steps(self) -> float:
        """Of a mean search, with one for each level."""
        return self.effort["cycles"].mean

    @property
    def cost(self) -> float:
        return self.rating.cost

    @property
    def engine_name(self) -> str:
        return self.rating.engine.name if self.rating.engine else "none"

    def holds(self, budget_db: float) -> bool:
        return self.loss.high <= budget_db


def pareto_front(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that no other of their engine beats in measured loss, size and cycles, by rising loss."""
    # A confirmation repeats a searched profile on other draws, where it would beat or lose to itself by luck.
    known = [one for one in candidates if one.stage != "confirm" and math.isfinite(one.loss.db)]
    scores = {one: (one.loss.db, one.size, one.cycles) for one in known}

    def beaten(one: Candidate) -> bool:
        own, rivals = (
            scores[one],
            (scores[other] for other in known if other.engine_name == one.engine_name),
        )
        return any(other != own and all(a <= b for a, b in zip(other, own, strict=True)) for other in rivals)

    return sorted((one for one in known if not beaten(one)), key=scores.__getitem__)


def label(p: Profile) -> str:
    """The searched settings in a few words. A choice that is at its default goes unsaid."""
    structure = (p.tree, p.loading, p.column_order)
    parts: list[str] = [p.bound, *(one for one in structure if one in ("real", "weighted", "wiener"))]
    if not has_a(p):
        parts = ["one beta", *parts[2:]]  # it has one tree and one bound
    if p.k_best:
        parts.insert(0, f"K {p.k_best}")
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
    if has_a(p):
        parts.append(f"cost {p.cost_bits or 'full'}")
    if p.bound == "eigen":
        parts += [f"T {p.t_bits}/{p.t_frac}", f"lambda {p.lambda_bits}"]
    if p.factor == "engine":
        parts += _factorizer_words(p)
    limits = {"stack": p.stack_depth, "budget": p.node_budget}
    return ", ".join(parts + [f"{name} {value}" for name, value in limits.items() if value])


def _factorizer_words(p: Profile) -> list[str]:
    usual = Profile()
    words = [
        _rounded(f"H {p.h_bits}", p.h_rounding),
        _rounded(f"P {p.p_bits}", p.p_rounding, usual.p_rounding),
        _rounded(f"root {p.root_bits}", p.root_rounding, usual.root_rounding),
    ]
    return words if has_a(p) else [*words, _rounded(f"gain {p.gain_bits}", p.gain_rounding)]


def _rounded(word: str, rounding: str, usual: str = "half_even") -> str:
    return word if rounding == usual else f"{word} {rounding}"


def inner_words_text(p: Profile) -> str:
    parts = []
    if p.y_drop:
        unit = "LSBs" if p.y_drop > 1 else "LSB"
        parts.append(f"y drops {p.y_drop} {unit}, rounding {p.y_rounding}")
    limits = {"y": p.y_bits, "n": p.n_bits, "a": p.a_bits}
    parts += [f"{name} saturates at {bits} bits" for name, bits in limits.items() if bits]
    return "; ".join(parts) or "y, n and a at their full widths"


def speed_text(rating: Rating) -> str:
    if not rating.engine:
        return "bb1 has no engine for it, so its area is a count of bits, and it has no rate"
    mean, worst = (
        _three_digits(rating.microseconds(one)) for one in (rating.mean_latency, rating.worst_latency)
    )
    latency = f"{mean} us" if mean == worst else f"{mean} us on average, and {worst} us at the worst seen"
    each = rating.symbols_per_channel
    channel = f", with {each:,} vectors for each channel" if each > 1 else ""
    cycles, vectors = _three_digits(rating.cycles_per_vector), _three_digits(rating.vectors_per_second)
    factoring = ""
    if busy := rating.engine.factor_cycles:
        factoring = (
            f". Factoring a channel takes {busy:,} cycles, or {_three_digits(rating.microseconds(busy))} us"
        )
    return (
        f"the {rating.engine.title} takes {cycles} cycles for each vector{channel}. At an assumed "
        f"{rating.engine.clock_mhz:g} MHz, that is {vectors} vectors a second, with a latency of {latency}"
        + factoring
    )


def _three_digits(value: float | None) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def factorization(p: Profile) -> str:
    return "each symbol vector" if factors_each_vector(p) else "each channel"


def row(one: Candidate, budget_db: float, on_front: bool, recommended: bool) -> dict[str, Any]:
    loss, cycles, rating = one.loss, one.effort["cycles"], one.rating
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
        **{name: getattr(rating.resources, name, None) for name in _RESOURCES},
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
        "block_rams": getattr(rating.resources, "block_rams", None),
        "engine": one.engine_name,
        "cycles_per_vector": one.cycles,
        "clock_mhz": rating.engine and rating.engine.clock_mhz,
        "vectors_per_second": rating.vectors_per_second,
        "latency_mean_us": rating.microseconds(rating.mean_latency),
        "latency_worst_us": rating.microseconds(rating.worst_latency),
        "imprecise": one.effort["imprecise"].total if one.profile.factor == "engine" else 0,
    }
