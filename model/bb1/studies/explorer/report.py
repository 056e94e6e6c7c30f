"""report.html: the recommendation, then the evidence, then the method."""

import importlib.metadata
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from bb1.spec.profile import Profile, settings, to_toml
from bb1.spec.signal_widths import full_stack_depth, is_exact, signals, stack_depth
from bb1.spec.word_format import Word
from bb1.studies.explorer import plots
from bb1.studies.explorer.candidates import LUTS_PER_MULTIPLIER, Candidate, label, pareto_front
from bb1.studies.explorer.detail import Detail
from bb1.studies.explorer.page import element, folded, image, page, table
from bb1.studies.explorer.ranges import RANGE_NODES
from bb1.studies.explorer.study import ATTEMPTS, Study


def report(found: Study, stored: Mapping[str, Any]) -> str:
    """`stored` is the run's settings.json."""
    request = found.request
    asked = (
        f"{request.scenario.title()}. Budget: {request.goal.loss_db:g} dB against floating point, at an "
        f"uncoded BER of {request.goal.target_ber:g}. Seed {request.scenario.seed}, "
        f"bb1 {importlib.metadata.version('bb1')}."
    )
    parts = [element("p", asked)]
    if found.failure:
        parts.append(element("p", f"{found.failure[0].upper()}{found.failure[1:]}.", "verdict failed"))
    if found.chosen:
        parts += _recommendation(found, found.chosen)
    if found.candidates:
        parts += _grid(found) if request.grid else _search(found)
    if found.chosen and found.detail:
        parts += _inside(found, found.chosen, found.detail)
    parts += [element("h2", "Method"), table((), _method(found), "words")]
    parts.append(folded("The settings of this run", element("pre", json.dumps(stored, indent=1))))
    return page("BB-1 word lengths", parts)


def _recommendation(found: Study, chosen: Candidate) -> Iterator[str]:
    p, area, cycles = chosen.profile, chosen.resources, chosen.effort["cycles"]
    limit = f"a budget of {p.node_budget:,} nodes" if p.node_budget else "no node budget"
    yield element(
        "p",
        f"Recommended: the {p.bound} bound, {p.r_bits} bits for R and {p.v_bits} for {_v_name(p)}, "
        f"and {limit}. It loses {chosen.loss}, on {chosen.loss.trials:,} fresh draws.",
        "verdict",
    )
    hits, overflows = (chosen.effort[name].total / cycles.count for name in ("budget_hit", "stack_overflow"))
    short, error = stack_depth(p) < full_stack_depth(p), found.request.area_model.LUT_ERROR
    facts = {
        "R": _format(p.r_bits, p.r_frac, p.r_rounding, p.r_overflow),
        _v_name(p): _format(p.v_bits, p.v_frac, p.v_rounding, p.v_overflow),
        "Cost operands": f"{p.cost_bits} bits" if p.cost_bits else "full width",
        "Stack": f"{stack_depth(p)} entries, "
        + (f"which overflow in {overflows:.2%} of searches" if short else "which can never overflow"),
        "Search": "exact: always the optimum of its integer tables"
        if is_exact(p)
        else "not exact, which the loss includes"
        + f": the budget ends {hits:.2%} of searches" * bool(p.node_budget),
        "SNR at the target": f"{chosen.loss.reference_db + chosen.loss.db:.2f} dB, against "
        f"{chosen.loss.reference_db:.2f} dB in floating point",
        "Cycles": f"mean {cycles.mean:,.0f}, 99th percentile {cycles.percentile(99):,}, "
        f"worst {cycles.worst:,}, in {cycles.count:,} draws at {found.snr_db:g} dB",
        "Area on an ECP5": f"{area.luts:,} LUTs (estimated, within {error:.0%}), {area.multipliers} "
        f"multipliers, {area.flip_flops:,} flip-flops",
    }
    yield table((), facts.items(), "words")
    yield folded("profile.toml", element("pre", to_toml(p)))
    if found.request.scenario.channels is not None:
        yield element("p", _file_caveat(found))


def _search(found: Study) -> Iterator[str]:
    searched = [one for one in found.candidates if one.stage == "search"]
    if attempts := [one for one in found.candidates if one.stage == "confirm"]:
        yield element("h2", "Confirmation on fresh draws")
        yield _candidates(found, attempts)
    yield element("h2", "The alternatives")
    yield element(
        "p",
        "These figures come from the search's own, fewer draws. They rank the candidates, and are not "
        "evidence that one holds the budget: the best of many looks better than it is.",
    )
    if front := pareto_front(searched):
        yield image(plots.trade_offs(found), "Loss against area and against mean cycles")
    budget = found.request.goal.loss_db
    if exact := [one for one in searched if is_exact(one.profile) and one.holds(budget)]:
        yield element("p", "The cheapest exact search of each bound that stayed within the budget:")
        bounds = dict.fromkeys(one.profile.bound for one in exact)
        least = [
            min((one for one in exact if one.profile.bound == b), key=lambda one: one.cost) for b in bounds
        ]
        yield _candidates(found, least)
    yield from (element("p", note) for note in found.notes)
    yield folded(f"The Pareto front: {len(front)} candidates", _candidates(found, front))
    yield folded(f"All {len(searched)} candidates, in the order tried", _candidates(found, searched))


def _grid(found: Study) -> Iterator[str]:
    count = sum(one.holds(found.request.goal.loss_db) for one in found.candidates)
    yield element(
        "p",
        f"Within the budget: {count} of the grid's {len(found.candidates)} points. A grid recommends "
        "none: measure the one that you pick again with another seed.",
        "verdict" if count else "verdict failed",
    )
    yield image(plots.grid(found), "Loss and mean cycles at each point of the grid")
    yield _candidates(found, found.candidates)


def _candidates(found: Study, listed: Sequence[Candidate]) -> str:
    def name(p: Profile) -> str:
        return ", ".join(f"{key} = {settings(p)[key]}" for key in found.request.grid) or label(p)

    def cells(one: Candidate) -> tuple[str, ...]:
        loss, cycles = one.loss, one.effort["cycles"]
        verdict = "yes" if one.holds(budget) else "no" if loss.low > budget else "not shown"
        return (
            name(one.profile) + (f" ({loss.note})" if loss.note else ""),
            f"{loss.db:.3f}" if math.isfinite(loss.db) else "–",
            f"{loss.low:.3f} to {loss.high:.3f}" if math.isfinite(loss.high) else "–",
            verdict,
            *(f"{value:,.0f}" for value in (loss.trials, one.area, cycles.mean, cycles.percentile(99))),
        )

    budget, chosen = found.request.goal.loss_db, found.chosen and found.chosen.profile
    head = ("Candidate", "Loss, dB", "95% interval", "Holds", "Draws", "Area", "Mean cycles", "99% cycles")
    marked = next((k for k, one in enumerate(listed) if one.profile == chosen), None)
    return table(head, map(cells, listed), marked=marked)


def _inside(found: Study, chosen: Candidate, detail: Detail) -> Iterator[str]:
    p = chosen.profile
    yield element("h2", "The recommended profile at work")
    yield image(plots.error_rates(found, chosen, detail), "BER against SNR and against the node budget")
    yield image(plots.effort(found, chosen), "The tail of the cycle counts, and the stack peaks")

    yield element("h2", "Signal ranges")
    yield element(
        "p",
        f"The largest magnitude in any child formed during the first {RANGE_NODES} nodes of "
        f"{detail.ranges['n'].count} searches of the readable model at {found.snr_db:g} dB. The derived "
        "widths hold for every stimulus. Spare bits are no licence to cut one: a sample is not a bound.",
    )
    ranges = []
    for name, word in signals(p).items():
        if name in detail.ranges:
            largest = detail.ranges[name].worst
            used = Word.holding(largest, word.signed).bits
            ranges.append((name, word, f"{word.highest:,}", f"{largest:,}", used, word.bits - used))
    yield table(("Signal", "Derived width", "Holds up to", "Largest seen", "Bits used", "Spare"), ranges)

    yield element("h2", "Saturation")
    counted = detail.scaling["r"].count
    text = f"Words that overflowed in the front end, in {counted:,} problems at {found.snr_db:g} dB."
    yield element("p", f"{text} Automatic scaling never overflows.")
    saturations = []
    for key, name in {"r": "R", "v": _v_name(p), **({"t": "T"} if p.bound == "eigen" else {})}.items():
        words, frac = detail.scaling[key], getattr(p, f"{key}_frac")
        counts = (f"{count:,}" for count in (words.total, counted - words.bins.get(0, 0), words.worst))
        saturations.append((name, "automatic" if frac is None else frac, *counts))
    yield table(("Table", "Fraction bits", "Words", "Problems", "Most in one problem"), saturations)


def _method(found: Study) -> Iterator[tuple[str, str]]:
    request = found.request
    yield (
        "Loss",
        "The SNR at which a profile reaches the target BER, less that of the floating-point optimum on the "
        "same channels and symbols. Noise is averaged in closed form. Each SNR is interpolated, in log BER, "
        "between two measured points 1 dB apart, and is never extrapolated.",
    )
    yield (
        "Interval",
        "From the covariance of the four BERs of each draw, so that the luck of the channels cancels. The "
        f"upper end also allows for draws too rare to appear among {request.goal.trials:,}, on which the "
        "profile would get half its bits wrong. A profile holds if the upper end is within the budget.",
    )
    if request.scenario.channels is not None:
        yield "Channels", _file_caveat(found)
    if not request.grid:
        pinned = ", ".join(f"{key} = {settings(request.base)[key]}" for key in sorted(request.pinned))
        yield (
            "Cheapest",
            "The least area times mean cycles among the candidates tried, which is the silicon needed for a "
            "given number of vectors per second at one clock rate. The search descends through the settings "
            f"a group at a time, and may miss a cheaper combination. Pinned: {pinned or 'nothing'}.",
        )
        yield (
            "Confirmation",
            "The cheapest candidate is measured again on fresh draws, whose number is fixed beforehand. If "
            f"it fails, a safer one follows, up to {ATTEMPTS} in all. An attempt passes a profile that is "
            "just over the budget with a chance of about 2.5%.",
        )
    yield (
        "Area",
        f"An estimate for the reference engine on an ECP5: LUTs, plus {LUTS_PER_MULTIPLIER} for each 18 × 18 "
        "multiplier, the ratio in which an ECP5-85F has them. bb1 synth gives synthesized figures and Fmax.",
    )
    yield (
        "Cycles",
        "The reference engine's, from the last stimulus word to the result, near the SNR at which floating "
        "point meets the target. Their tail is heavy, and they grow with the SNR.",
    )
    if any(one.profile.bound != "projection" for one in found.candidates):
        yield (
            "The paper's bounds",
            "An exact search finds the optimum of its integer tables whatever its bound. So the loss of an "
            "exact basic or eigen profile is measured by searching its integer R and z with the quicker "
            "projection bound. Its cycles come from the bit-true model, on a small sample if it is slow.",
        )


def _file_caveat(found: Study) -> str:
    channels = found.request.scenario.channels
    count = 0 if channels is None else len(channels)
    return (
        f"Every draw takes one of the file's {count:,} channels, with new symbols. The interval is for the "
        "average over these channels alone, and the confirmation uses them again. It does not say how other "
        "channels from the same site would do: the worst few in a file carry its BER."
    )


def _v_name(p: Profile) -> str:
    return "w" if p.bound == "projection" else "z"


def _format(bits: int, frac: int | None, rounding: str, overflow: str) -> str:
    scale = (
        "scaled by a power of two for each problem"
        if frac is None
        else f"{frac} of them fraction, {overflow}"
    )
    return f"{bits} bits, {scale}, rounding {rounding}"
