"""report.html: the recommendation, then the evidence, then the method. Its text is in report.html.j2."""

import base64
import functools
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import jinja2

from bb1.spec.factor_widths import factor_signals
from bb1.spec.port_words import channel_length, stimulus_length
from bb1.spec.profile import Profile, all_settings, has_a, narrows_y, to_toml
from bb1.spec.signal_widths import can_saturate, full_stack_depth, is_exact, stack_depth, used_widths
from bb1.spec.word_format import Word
from bb1.studies.explorer import plots
from bb1.studies.explorer.candidates import (
    Candidate,
    factorization,
    inner_words_text,
    label,
    pareto_front,
    speed_text,
)
from bb1.studies.explorer.counts import counts, factors_each_vector
from bb1.studies.explorer.detail import Detail, FactorDetail
from bb1.studies.explorer.engine import LUTS_PER_BLOCK_RAM, LUTS_PER_MULTIPLIER
from bb1.studies.explorer.measure import MOST_NODES, saturated
from bb1.studies.explorer.meter import HEADROOM_DB
from bb1.studies.explorer.ranges import RANGE_NODES
from bb1.studies.explorer.search_state import WORTH
from bb1.studies.explorer.structure import COMPLEX_CYCLES, WORTH_FACTORING, preferred
from bb1.studies.explorer.study import ATTEMPTS, Study
from bb1.support.pages import page_environment
from bb1.support.version import VERSION

REPORT_VERSION = 1
_SPEED = ("Cycles/vector", "Vectors/s", "Worst latency, µs")


def report(found: Study, stored: Mapping[str, Any]) -> str:
    """`stored` is the run's settings.json."""
    budget = found.request.goal.loss_db
    searched = [one for one in found.candidates if one.stage == "search"]
    exact = [one for one in searched if is_exact(one.profile) and one.holds(budget)]
    return _template().render(
        found=found,
        scenario=found.request.scenario,
        stored=json.dumps(stored, indent=1),
        searched=searched,
        weighed=_weighed([one for one in found.candidates if one.stage == "structure"], found.request.base),
        attempts=[one for one in found.candidates if one.stage == "confirm"],
        front=pareto_front(searched),
        cheapest_exact=[
            min((one for one in exact if one.profile.bound == bound), key=lambda one: one.cost)
            for bound in dict.fromkeys(one.profile.bound for one in exact)
        ],
        holding=sum(one.holds(budget) for one in found.candidates),
        listing=functools.partial(_listing, found),
    )


def _template() -> jinja2.Template:
    pages = page_environment("bb1.studies", "explorer")
    pages.filters |= {
        "base64": lambda png: base64.b64encode(png).decode(),
        "percent": _percent,
        "short": "{:g}".format,
    }
    functions: list[Callable[..., Any]] = [full_stack_depth, is_exact, stack_depth, to_toml]
    functions += [stimulus_length, factorization, factors_each_vector, _named, _ranges, _saturations, _v_name]
    functions += [can_saturate, channel_length, saturated, inner_words_text, narrows_y, has_a, speed_text]
    functions += [pareto_front, _factor_ranges]
    pages.globals.update({function.__name__.lstrip("_"): function for function in functions})
    pages.globals.update(COMPLEX_CYCLES=COMPLEX_CYCLES, WORTH_FACTORING=WORTH_FACTORING, WORTH=WORTH)
    pages.globals.update(
        ATTEMPTS=ATTEMPTS, RANGE_NODES=RANGE_NODES, MOST_NODES=MOST_NODES, HEADROOM_DB=HEADROOM_DB
    )
    pages.globals.update(LUTS_PER_MULTIPLIER=LUTS_PER_MULTIPLIER, LUTS_PER_BLOCK_RAM=LUTS_PER_BLOCK_RAM)
    pages.globals.update(plots=plots, report_version=REPORT_VERSION, version=VERSION)
    return pages.get_template("report.html.j2")


def _listing(found: Study, listed: Sequence[Candidate]) -> dict[str, Any]:
    def cells(one: Candidate) -> tuple[str, ...]:
        loss = one.loss
        name = _named(one.profile, found.request.grid) or label(one.profile)
        return (
            name + (f" ({loss.note})" if loss.note else ""),
            f"{loss.db:.3f}" if math.isfinite(loss.db) else "–",
            f"{loss.low:.3f} to {loss.high:.3f}" if math.isfinite(loss.high) else "–",
            "yes" if one.holds(budget) else "no" if loss.low > budget else "not shown",
            f"{loss.trials:,}",
            f"{one.size:,}",
            *_speed_cells(one),
        )

    budget, chosen = found.request.goal.loss_db, found.chosen and found.chosen.profile
    head = ("Candidate", "Loss, dB", "95% interval", "Holds", "Draws", "Area", *_SPEED)
    marked = next((k for k, one in enumerate(listed) if one.profile == chosen), None)
    return {"head": head, "rows": map(cells, listed), "marked": marked}


def _weighed(listed: Sequence[Candidate], base: Profile) -> dict[str, Any] | None:
    def cells(one: Candidate) -> tuple[str, ...]:
        p, effort = one.profile, one.effort
        # The probe's own cap ends some searches, unless the user pinned a budget.
        over = "over " if effort["budget_hit"].total > 0 and not p.node_budget else ""
        return (
            f"{p.tree}, {p.loading}, {p.column_order}",
            factorization(p),
            f"{over}{effort['nodes'].mean:,.0f}",
            *(
                [f"{one.loss.db:.2f}" if math.isfinite(one.loss.db) else f"over {one.loss.low:.1f}"]
                if by_loss
                else []
            ),
            *(f"{count:,}" for count in (counts(p).product_bits, counts(p).stored_bits, one.size)),
            *_speed_cells(one)[:2],
        )

    if not listed:
        return None
    by_loss = any(one.loss.trials for one in listed)
    head = ("Tree, loading, order", "Factorization for", "Mean nodes", *(["Loss, dB"] if by_loss else []))
    sizes = ("Multiplier bits", "Stored bits", "Area", *_SPEED[:2])
    return {"head": head + sizes, "rows": map(cells, listed), "marked": listed.index(preferred(listed, base))}


def _speed_cells(one: Candidate) -> list[str]:
    rating = one.rating
    values = (one.cycles, rating.vectors_per_second, rating.microseconds(rating.worst_latency))
    return ["–" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in values]


def _ranges(p: Profile, detail: Detail) -> Iterator[tuple[object, ...]]:
    for name, word in used_widths(p).items():
        if name in detail.ranges:
            largest = detail.ranges[name].worst
            used = Word.holding(largest, word.signed).bits
            limit = getattr(p, f"{name}_bits") if name in ("y", "n", "a") else None
            width = f"{word}, by {name}_bits" if limit == word.bits else word
            yield name, width, f"{word.highest:,}", f"{largest:,}", used, word.bits - used


def _factor_ranges(p: Profile, detail: FactorDetail) -> Iterator[tuple[object, ...]]:
    for name, signal in factor_signals(p).items():
        if name in detail.ranges:
            word, largest = signal.word, detail.ranges[name].worst
            # The magnitude of a word's most negative value takes one more bit than the word.
            used = word.bits if largest == -word.lowest > 0 else Word.holding(largest, word.signed).bits
            yield name, word, f"{signal.largest:,}", f"{largest:,}", used, word.bits - used


def _saturations(p: Profile, detail: Detail) -> Iterator[tuple[object, ...]]:
    v_name = f"{_v_name(p)}, M and s" if p.mrt == "engine" else _v_name(p)
    for key, name in {"r": "R", "v": v_name, **({"t": "T"} if p.bound == "eigen" else {})}.items():
        words, frac = detail.scaling[key], getattr(p, f"{key}_frac")
        counts = (words.total, words.count - words.bins.get(0, 0), words.worst)
        yield name, "automatic" if frac is None else frac, *(f"{count:,}" for count in counts)


def _named(p: Profile, keys: Iterable[str]) -> str:
    return ", ".join(f"{key} = {all_settings(p)[key]}" for key in keys)


def _v_name(p: Profile) -> str:
    if not has_a(p):
        return "v"
    return "w" if p.bound == "projection" else "z"


def _percent(share: float, places: int = 2) -> str:
    return f"{share:.{places}%}"
