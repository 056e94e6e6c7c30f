"""The architectures side by side: each one's best design, as numbers and in words."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from bb1.studies.explorer.loss import Loss
from bb1.studies.sizing.designs import Design
from bb1.studies.sizing.relax import distance
from bb1.studies.sizing.requirement import RESOURCES, Change
from bb1.studies.sizing.study import Architecture, Study, search_text
from bb1.studies.sweeps.table import Table
from bb1.support.errors import counted

# Each column that people read, and where its figures come from.
SOURCES = {
    "architecture": "",
    "loss, dB (95%)": "measured",
    "vectors/s": "modelled",
    "latency, us": "modelled",
    "engines": "modelled",
    "LUTs": "modelled",
    "multipliers": "modelled",
    "block RAMs": "modelled",
}
_FACTORING = {"host": "host's QR/s", "engine": "factoring, us"}  # the last column
HEADINGS = {"host": "With the factorization on the host", "engine": "With the factorization on chip"}
_FIGURES = (
    *(
        "loss_db",
        "loss_low_db",
        "loss_high_db",
        "trials",
        "k_best",
        "node_budget",
        "engines",
        "cycles",
        "lanes",
    ),
    *(
        "clock_mhz",
        "cycles_per_vector",
        "latency_cycles",
        "vectors_per_second",
        "latency_worst_us",
        "lead_us",
    ),
    *(*RESOURCES, "area", "host_factorizations_per_second", "host_words_per_second", "factor_us"),
)


class Row(NamedTuple):
    architecture: str
    verdict: str  # "chosen", "serves", "may serve" or "no"
    reason: str = ""  # why it does not, or may not
    design: Design | None = None
    loss: Loss | None = None
    factor: str = "host"


def compare(found: Study, chosen: Design | None) -> list[Row]:
    return [_row(found, one, chosen)._replace(factor=found.factor) for one in found.architectures]


def _row(found: Study, architecture: Architecture, chosen: Design | None) -> Row:
    """The cheapest design that serves, or else the one that comes nearest."""
    need, losses, name = found.request.need, found.losses, architecture.name
    if architecture.lack:
        return Row(name, "no", architecture.lack)
    designs = found.designs([architecture], found.may_hold)
    if chosen and chosen in designs:
        return Row(name, "chosen", "", chosen, losses[chosen.profile])
    if not designs:
        best = min(reversed(architecture.profiles), key=lambda p: losses[p].db)
        designs = found.designs([architecture], lambda p: p == best)
    design = min(designs, key=lambda one: (distance(one.misses(need)), not found.holds(one.profile)))
    loss, reasons = losses[design.profile], list(dict.fromkeys(map(_miss_text, design.misses(need))))
    if loss.low > need.loss_db:
        reasons.insert(0, "loses too much")
    verdict = "no" if reasons else "serves" if found.holds(design.profile) else "may serve"
    if loss.low <= need.loss_db < loss.high:
        reasons.append("loss not shown to hold")
    return Row(name, verdict, "; ".join(reasons), design, loss)


def _miss_text(change: Change) -> str:
    if change.name in RESOURCES:
        return "too large for the device"
    return "latency too long" if change.name == "latency_us" else f"filling takes {figure(change.needed)} us"


def numbers(row: Row) -> dict[str, Any]:
    """A row of results.csv."""
    values: list[Any] = [None] * len(_FIGURES)
    if (design := row.design) and (loss := row.loss):
        unit, p = design.unit, design.profile
        values = [loss.db, loss.low, loss.high, loss.trials, p.k_best, p.node_budget, design.engines]
        values += [unit.parameters.get("CYCLES"), unit.parameters.get("LANES"), design.clock_mhz]
        values += [unit.cycles_per_vector, unit.worst_latency, design.vectors_per_second, design.latency_us]
        values += [design.lead_us, *(design.area[name] for name in RESOURCES), design.cost, *design.host]
        values += [design.factor_us]
    words = {
        "architecture": row.architecture,
        "factor": row.factor,
        "verdict": row.verdict,
        "reason": row.reason,
    }
    return words | dict(zip(_FIGURES, values, strict=True))


def sources(factor: str) -> dict[str, str]:
    return SOURCES | {_FACTORING[factor]: "modelled"}


def cells(row: Row) -> list[str]:
    """Under the titles of `sources`."""
    design = row.design
    if design is None or row.loss is None:
        return [row.architecture, *["-"] * len(SOURCES)]
    budget = design.profile.node_budget
    return [
        row.architecture + (f", {budget:,} nodes" if budget else ""),
        loss_text(row.loss),
        figure(design.vectors_per_second),
        figure(design.latency_us),
        f"{design.engines:,} ({parameters_text(design)})",
        *(f"{design.area[name]:,}" for name in ("luts", "multipliers", "block_rams")),
        figure(design.factor_us or design.host.factorizations),
    ]


def verdict_text(row: Row) -> str:
    return row.reason if row.verdict == "no" else row.verdict


def by_heading(rows: Sequence[Row]) -> dict[str, list[Row]]:
    return {HEADINGS[factor]: list(own) for factor, own in itertools.groupby(rows, lambda row: row.factor)}


def text_tables(heading: str, rows: list[Row]) -> list[Table]:
    """Two, so that each fits a terminal."""
    head = sources(rows[0].factor)
    lines = [head, *(dict(zip(head, cells(row), strict=True)) for row in rows)]
    verdicts = ["", *map(verdict_text, rows)]
    lines = [line | {"verdict": verdict} for line, verdict in zip(lines, verdicts, strict=True)]
    name, *titles = head
    return [Table(lines, (name, *titles[:3], "verdict"), heading), Table(lines, (name, *titles[3:]))]


def loss_text(loss: Loss) -> str:
    if math.isinf(loss.db):
        return f"over {loss.low:.1f}" if math.isfinite(loss.low) else "not measurable"
    if math.isinf(loss.high):
        return f"{loss.db:.2f} (no limit)"
    return f"{loss.db:.2f} ({loss.low:.2f} to {loss.high:.2f})"


def parameters_text(design: Design) -> str:
    return ", ".join(f"{name} = {value}" for name, value in design.unit.parameters.items())


def design_text(design: Design) -> str:
    engines = counted(design.engines, design.unit.engine.title)
    text = f"{engines} with {search_text(design.profile)} and {parameters_text(design)}"
    return f"a codebook of {design.entries:,} entries, filled by {text}" if design.entries else text


def figure(value: float) -> str:
    """To three digits, and in millions or billions where it is that large."""
    for unit, letter in ((1e9, "G"), (1e6, "M")):
        if value >= unit:
            return figure(value / unit) + f" {letter}"
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
