"""report.html: one page for a design review. Its text is in report.html.j2."""

import base64
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.ticker import EngFormatter, NullFormatter

from bb1.studies.explorer.engine import LUTS_PER_BLOCK_RAM, LUTS_PER_MULTIPLIER
from bb1.studies.sizing import comparison
from bb1.studies.sizing.comparison import Row, figure
from bb1.studies.sizing.designs import BUSY_SHARE, LOOKUP_CYCLES
from bb1.studies.sizing.requirement import RESOURCES
from bb1.studies.sizing.study import Request
from bb1.studies.sweeps import plot as plots
from bb1.support.pages import page_environment
from bb1.support.version import VERSION

REPORT_VERSION = 1
NO_TABLE = "bb1 has no RTL for the table. The profile is that of the engines that fill it."
ONLY_LISTED = "These are only listed for comparison. To choose among them, give --factor engine."

_LOOKS: dict[str, dict[str, Any]] = {
    "chosen": {"color": "#009E73", "marker": "*", "markersize": 15, "markerfacecolor": "#009E73"},
    "serves": {"color": "#0072B2", "marker": "o", "markerfacecolor": "#0072B2"},
    "may serve": {"color": "#E69F00", "marker": "o"},
    "no": {"color": "#D55E00", "marker": "x"},
}


def page(found: Any, commands: Sequence[str]) -> str:
    """Of a `run.Sizing`."""
    pages = page_environment("bb1.studies", "sizing")
    pages.filters |= {"figure": figure, "short": "{:g}".format}
    return pages.get_template("report.html.j2").render(
        found=found,
        need=found.request.need,
        scenario=found.request.scenario,
        commands=commands,
        assumptions=assumptions(found.request, found.rows),
        image=found.plot and base64.b64encode(found.plot.png).decode(),
        comparison=comparison,
        NO_TABLE=NO_TABLE,
        ONLY_LISTED=ONLY_LISTED,
        RESOURCES=RESOURCES,
        LUTS_PER_MULTIPLIER=LUTS_PER_MULTIPLIER,
        LUTS_PER_BLOCK_RAM=LUTS_PER_BLOCK_RAM,
        report_version=REPORT_VERSION,
        version=VERSION,
    )


def assumptions(request: Request, rows: Sequence[Row]) -> list[str]:
    need = request.need
    clocks = {row.design.unit.engine.title: row.design.clock_mhz for row in rows if row.design}
    routed = ", ".join(f"{mhz:g} MHz ({name})" for name, mhz in clocks.items())
    clock = f"clocks of {routed}, as routed for similar arrays, though for most chips only the search was"
    if need.clock_mhz:
        clock = f"a clock of {need.clock_mhz:g} MHz, as given"
    return [
        *(["a host factors in floating point, as fast as it must"] if need.factor == "host" else []),
        "each chip has a factorizer of its own, and is sent the words of H, d and any gain",
        f"a new channel every {figure(need.period_us)} us, for {figure(need.vectors_per_channel)} vectors"
        + ("" if need.update_us else ", since --update-us is not given"),
        clock,
        f"the exact search is {BUSY_SHARE:.0%} busy, and its latency leaves out the wait for a free slot",
        f"a codebook is read in {LOOKUP_CYCLES} cycles, and what joins several engines takes no area",
    ]


def plot(request: Request, rows: Sequence[Row]) -> bytes | None:
    """Each architecture on a line of its own, so that none needs a label beside its point."""
    shown = [(row, row.design, row.loss) for row in rows if row.design and row.loss]
    if not any(math.isfinite(loss.db) for _, _, loss in shown):
        return None
    budget = request.need.loss_db
    title = f"What each architecture loses and costs, {comparison.HEADINGS[rows[0].factor].lower()}"
    note = "Bars: 95% confidence. Dashed: the loss budget."
    with plots.figure(title, note, 2, share_y=True) as (canvas, panels):
        canvas.set_figheight(1.5 + (0.2 * len(shown)))
        left, right = panels
        for place, (row, design, loss) in enumerate(shown):
            look: dict[str, Any] = _LOOKS[row.verdict] | {"linestyle": ""}
            if math.isfinite(loss.high):
                left.hlines(place, loss.low, loss.high, color=look["color"])
            if math.isinf(loss.db):
                where = left.get_yaxis_transform()
                left.text(1, place, comparison.loss_text(loss), transform=where, ha="right", va="center")
            label = "cannot serve" if row.verdict == "no" else row.verdict
            left.plot(loss.db if math.isfinite(loss.db) else math.nan, place, label=label, **look)
            right.plot(design.cost, place, **look)
        left.axvline(budget, color="#444444", linestyle="--", linewidth=1)
        left.set_yticks(range(len(shown)), [row.architecture for row, _, _ in shown])
        left.set(xlabel="Loss, dB (measured)", ylim=(len(shown) - 0.5, -0.5))
        left.set_xlim(0, 1.15 * max(left.dataLim.x1, budget))
        costs = [design.cost for _, design, _ in shown]
        decades = (
            10 ** math.floor(math.log10(min(costs) / 1.1)),
            10 ** math.ceil(math.log10(max(costs) * 1.1)),
        )
        right.set(xlabel="Area, with every resource as LUTs (modelled)", xscale="log", xlim=decades)
        right.xaxis.set_major_formatter(EngFormatter(sep=""))
        right.xaxis.set_minor_formatter(NullFormatter())
        return plots.png(canvas)
