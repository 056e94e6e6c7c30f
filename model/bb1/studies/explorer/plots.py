"""The report's plots, each as a PNG."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from bb1.spec.signal_widths import stack_depth
from bb1.studies.explorer.candidates import Candidate, label, pareto_front
from bb1.studies.explorer.detail import Detail, Rate
from bb1.studies.explorer.study import Study
from bb1.studies.sweeps.plot import figure, line_style, literal, png
from bb1.studies.sweeps.table import receiver_lines

_NAMED = 6
_AREA = "Area, with every resource as LUTs"
_MARK: dict[str, Any] = {"color": "#444444", "linestyle": "--", "linewidth": 1}


def trade_offs(found: Study) -> bytes:
    known = [one for one in found.candidates if one.stage != "confirm" and math.isfinite(one.loss.db)]
    front, budget = pareto_front(known), found.request.goal.loss_db
    # Without a recommendation, the reader wants to know which came nearest.
    nearest = [] if found.chosen else sorted(known, key=lambda one: one.loss.db)[:_NAMED]
    note = "Filled: on the Pareto front of loss, area and rate. Dashed: the loss budget."
    note += " Bars: 95% confidence." if nearest else ""
    with figure(_titled("What each candidate loses and costs", found), note, 2, share_y=True) as (
        canvas,
        panels,
    ):
        area_title = _AREA if all(one.rating.engine for one in known) else "Bits multiplied and stored"
        measures = (area_title, lambda one: one.size), _speed(known)
        for axes, (title, value) in zip(panels, measures, strict=True):
            for k, family in enumerate(dict.fromkeys(map(_family, known))):
                style: dict[str, Any] = line_style(k) | {"linestyle": "", "marker": "osD^v<>p"[k % 8]}
                for on_front in (False, True):
                    some = [one for one in known if _family(one) == family and (one in front) == on_front]
                    fill = style["color"] if on_front else "none"
                    places = [value(one) for one in some], [one.loss.db for one in some]
                    axes.plot(*places, markerfacecolor=fill, label=family if some else None, **style)
            for one in known:
                if found.chosen and one.profile == found.chosen.profile:
                    axes.plot(value(one), one.loss.db, "k*", markersize=18, label="recommended")
            _name_points(axes, nearest, value)
            axes.set(xlabel=title)
            _loss_axis(axes, budget)
            _counts_along_x(axes)
        panels[0].set(ylabel="Loss, dB")
        return png(canvas)


def _family(one: Candidate) -> str:
    return f"K = {one.profile.k_best}" if one.profile.k_best else one.profile.bound


def _speed(candidates: Sequence[Candidate]) -> tuple[str, Callable[[Candidate], float]]:
    """The title of an axis, and a candidate's place on it."""
    if all(one.rating.engine for one in candidates):
        return "Vectors a second, of one engine", lambda one: one.rating.vectors_per_second or 0.0
    return "Cycles for each vector", lambda one: one.cycles


def _name_points(axes: Axes, named: Sequence[Candidate], value: Callable[[Candidate], float]) -> None:
    """A number for each, in a column of its own since points may coincide. The legend has the names."""
    for k, one in enumerate(named):
        place, loss = (value(one), one.loss.db), one.loss
        if math.isfinite(loss.high):
            axes.vlines(place[0], loss.low, loss.high, color="#BBBBBB", linewidth=1, zorder=1)
        line = {"arrowstyle": "-", "color": "#BBBBBB", "linewidth": 0.6}
        axes.annotate(
            str(k + 1), place, (0.96, 0.5 + (0.08 * k)), textcoords="axes fraction", arrowprops=line
        )
        axes.plot(
            [], [], " ", label=textwrap.fill(f"{k + 1}: {label(one.profile)}", 44, subsequent_indent="    ")
        )


def _titled(title: str, found: Study) -> str:
    return "\n".join([title, *receiver_lines(found.request.scenario)])


def grid(found: Study) -> bytes:
    (first, values), *others = found.request.grid.items()
    names = [f"{key} = {value}" for key, listed in others for value in listed] or [""]
    note = "Bars: 95% confidence. Dashed: the loss budget. A loss that was not measured is left out."
    title, (speed_title, speed) = (
        f"The grid over {' and '.join(found.request.grid)}",
        _speed(found.candidates),
    )
    with figure(_titled(title, found), note, panels=2) as (canvas, panels):
        left, right = panels
        for k, name in enumerate(names):
            line, style = found.candidates[k :: len(names)], line_style(k)
            losses = np.array([(one.loss.db, one.loss.low, one.loss.high) for one in line])
            db, low, high = np.where(np.isfinite(losses), losses, np.nan).T
            left.errorbar(range(len(line)), db, [db - low, high - db], label=literal(name), **style)
            right.plot([speed(one) for one in line], **style)
        for axes in panels:
            axes.set_xticks(range(len(values)), [literal(str(value)) for value in values])
            axes.set(xlabel=literal(first))
        _loss_axis(left, found.request.goal.loss_db)
        left.set(ylabel="Loss, dB")
        least, most = right.dataLim.intervaly
        right.set(ylabel=speed_title, yscale="log" if most > 10 * least else "linear")
        if most <= 10 * least:
            right.set_ylim(0, 1.1 * most)
        right.yaxis.set_major_formatter(EngFormatter())
        return png(canvas)


def error_rates(found: Study, chosen: Candidate, detail: Detail) -> bytes:
    note = (
        f"{detail.trials:,} draws a point. Bands: 95% confidence of each BER alone; the loss is paired, "
        "and known far better.\nA BER that rests on too few draws is left out."
    )
    with figure(_titled("Error rate", found), note, panels=2) as (canvas, (left, right)):
        _band(left, detail.floating, 0, "floating point")
        _band(left, detail.fixed, 1, "recommended")
        left.axhline(found.request.goal.target_ber, label="target", **_MARK)
        left.set(title="Against SNR", xlabel="SNR, dB", ylabel="Uncoded BER")
        _band(right, detail.limits, 1, "recommended")
        if found.snr_db is not None:
            _band(right, dict.fromkeys(detail.limits, detail.floating[found.snr_db]), 0, "", marker="")
        p = chosen.profile
        limit = "K" if p.k_best else "the node budget"
        right.set(title=f"Against {limit}, at {found.snr_db:g} dB", xlabel="K" if p.k_best else "Node budget")
        if p.k_best:
            right.set_xscale("log", base=2)
            right.set_xticks(list(detail.limits), map(str, detail.limits))
        else:
            _counts_along_x(right)
        if budget := p.k_best or p.node_budget:
            right.axvline(budget, **_MARK)
            right.annotate(f" {budget:,}", (budget, 0.95), xycoords=("data", "axes fraction"))
        return png(canvas)


def effort(found: Study, chosen: Candidate) -> bytes:
    cycles, peaks = chosen.effort["cycles"], chosen.effort["stack_peak"]
    note = f"{cycles.count:,} draws at {found.snr_db:g} dB, on the bit-true model. Dashed: the stack's depth."
    with figure("Steps and stack", note, panels=2) as (canvas, (left, right)):
        tops, counts = np.array(sorted(cycles.bins.items())).T
        colour = line_style(1)["color"]
        left.step(tops, counts[::-1].cumsum()[::-1] / cycles.count, where="pre", color=colour)
        left.set(xlabel="Steps", ylabel="Share that takes at least this long", yscale="log")
        _counts_along_x(left)
        right.bar(list(peaks.bins), list(peaks.bins.values()), color=colour, log=True)
        right.axvline(stack_depth(chosen.profile) + 0.5, **_MARK)
        right.set(xlabel="Stack peak, entries", ylabel="Draws", ylim=(0.5, None))
        right.xaxis.set_major_locator(MaxNLocator(integer=True))
        return png(canvas)


def _counts_along_x(axes: Axes) -> None:
    """Logarithmic where the counts span a decade or more. Counts that hardly differ must look so."""
    low, high = axes.dataLim.intervalx
    if high > 10 * low:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 3)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    elif high < 1.2 * low:
        axes.set_xlim(0.8 * low, 1.2 * high)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _loss_axis(axes: Axes, budget: float) -> None:
    """Linear up to the budget, where a loss may be 0 or below, and logarithmic above."""
    axes.axhline(budget, **_MARK)
    axes.set_yscale("symlog", linthresh=budget)
    low, high = axes.dataLim.intervaly
    ticks: Sequence[float] = [budget * times for times in (-1, -0.5, 0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000)]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(min(low, 0) - budget / 10, 1.3 * max(high, budget))


def _band(axes: Axes, rates: Mapping[Any, Rate], index: int, name: str, **changes: Any) -> None:
    mean, low, high = np.array(list(rates.values())).T
    style = line_style(index) | changes
    axes.set(yscale="log", ylim=(1e-4, 1))
    axes.plot(list(rates), np.where(low > 0, mean, np.nan), label=name, **style)
    axes.fill_between(list(rates), low, high, where=low > 0, color=style["color"], alpha=0.18, linewidth=0)
    if axes.dataLim.minposy < math.inf:
        axes.autoscale()
