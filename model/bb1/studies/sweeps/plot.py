"""One look for every plot. No pyplot: it is global, and wants a display."""

import contextlib
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bb1.studies.sweeps.flags import BUDGET, FLAGS, raised_flags
from bb1.studies.sweeps.table import Row

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers do the same in grey print.
_COLOURS: tuple[str, ...] = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#7F7F7F",
)
_COLOURS += ("#8877DD", "#999933", "#882255", "#44AA99")  # four more, since there are more precoders
# Each has the style of its place here, in every plot.
_PRECODERS = ("bb1", "squid", "c1po", "c2po", "wf-inf", "wf-dp", "wf", "sp", "realtime", "zf", "mrt", "kbest")
_MARKERS = "oxs^vD+<>"
_DASHES = ("-", "--", "-.", ":")
_BUDGET = "a node budget ended\nsome searches"
_OVERFLOW = "some searches saturated,\noverflowed or were imprecise"
_STYLE = {
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "figure.titlesize": 12,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.6,
    "axes.axisbelow": True,
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 6,
    "lines.markerfacecolor": "none",  # so that curves that coincide both show
}


@contextlib.contextmanager
def figure(
    title: str, note: str, panels: int = 1, share_y: bool = False
) -> Iterator[tuple[Figure, list[Axes]]]:
    """Panels side by side, whatever the user's matplotlibrc says. Call `png` inside the block."""
    with matplotlib.style.context(["default", _STYLE]):
        canvas = Figure(figsize=(4.4 * panels + 2.6, 5), layout="constrained")
        canvas.suptitle(literal(title))
        canvas.supxlabel(literal(note), fontsize=8.5, color="#555555")
        yield canvas, list(canvas.subplots(1, panels, sharey=share_y, squeeze=False)[0])


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _DASHES[index // len(_COLOURS) % len(_DASHES)],
    }


def curve_styles(labels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The curves of one precoder share its colour, and differ in their lines. Others get what is left."""
    names = {label: re.split("[: ]", label)[0] for label in labels}
    taken = {_PRECODERS.index(name) for name in names.values() if name in _PRECODERS}
    free = (index for index in itertools.count() if index not in taken)
    styles, seen = {}, Counter[str]()
    for label, name in names.items():
        if name in _PRECODERS:
            index, repeat = _PRECODERS.index(name), seen[name]
            marker, dashes = _MARKERS[(index + repeat) % len(_MARKERS)], _DASHES[repeat % len(_DASHES)]
            styles[label] = {"color": _COLOURS[index], "marker": marker, "linestyle": dashes}
            seen[name] += 1
        else:
            styles[label] = line_style(next(free))
    return styles


def mark_flags(axes: Axes, rows: Sequence[Row], values: np.ndarray, colour: str) -> None:
    """Put a box around each point of a curve that a node budget touched, and a diamond for any other flag."""
    points = [(row["snr_db"], y, set(raised_flags(row))) for row, y in zip(rows, values, strict=True)]
    for label, marker, flags in ((_BUDGET, "s", {BUDGET}), (_OVERFLOW, "D", set(FLAGS) - {BUDGET})):
        if touched := [(snr_db, y) for snr_db, y, raised in points if raised & flags]:
            axes.plot(*zip(*touched, strict=True), marker, color=colour, markersize=13, label=label)


def literal(text: str) -> str:
    """Text that matplotlib takes for neither mathematics nor a hidden label."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def png(canvas: Figure) -> bytes:
    """The figure, with the first panel's legend at its right."""
    handles, labels = canvas.axes[0].get_legend_handles_labels()
    entries = sorted(
        dict(zip(labels, handles, strict=True)).items(), key=lambda entry: entry[0] in (_BUDGET, _OVERFLOW)
    )
    if entries:
        legend = canvas.legend(
            [handle for _, handle in entries], list(dict(entries)), loc="outside right center"
        )
        # Long labels widen the figure and do not squeeze the panels.
        canvas.set_figwidth(
            canvas.get_figwidth() + max(legend.get_window_extent().width / canvas.dpi - 1.6, 0)
        )
    image = io.BytesIO()
    canvas.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return image.getvalue()
