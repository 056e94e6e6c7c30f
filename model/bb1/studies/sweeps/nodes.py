"""Visited nodes against SNR."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bb1.channels.problems import Result
from bb1.channels.scenario import Scenario, Trials
from bb1.precoders.alphabet import transmit_alphabet
from bb1.precoders.choice import choose
from bb1.precoders.exhaustive import exhaustive_nodes
from bb1.spec.profile import Profile
from bb1.studies.sweeps.curves import Curve, check_curves
from bb1.studies.sweeps.flags import count_flags, flag_counts, with_same_columns
from bb1.studies.sweeps.runner import Measured, Point, block_size, open_sweep
from bb1.studies.sweeps.table import Row, to_csv
from bb1.studies.sweeps.tally import Histogram, Moments, Tally
from bb1.support.errors import InputError

_BLOCK = 16
_SEARCHES = ("bb1", "exhaustive", "sp", "kbest")

_TRICK_1 = {"bound": "basic", "sorted_qr": False, "initial_radius": False, "preprune": False}
PAPER_CURVES = (
    Curve("exhaustive", "exhaustive"),
    Curve("trick 1", "bb1", _TRICK_1),
    Curve("tricks 1-2", "bb1", _TRICK_1 | {"initial_radius": True}),
    Curve("tricks 1-3", "bb1", {"bound": "basic", "preprune": False}),
    Curve("tricks 1-4", "bb1", {"bound": "eigen", "preprune": False}),
    Curve("tricks 1-5", "bb1", {"bound": "eigen"}),
    Curve("projection", "bb1", {"tree": "complex"}),
    Curve("sp", "sp"),
)


def nodes_sweep(
    scenario: Scenario,
    curves: Sequence[Curve],
    snrs_db: Sequence[float],
    trials: int,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sequence[Row]:
    """Write results.csv, settings.json and nodes.png."""
    check_curves(curves, scenario, _visit)
    settings = scenario.settings() | {
        "snr_db": list(snrs_db),
        "trials": trials,
        "curves": [curve.settings(scenario.antennas) for curve in curves],
    }
    pairs, block = list(itertools.product(curves, snrs_db)), block_size(scenario, _BLOCK)
    points = [
        Point(_key(curve, snr, scenario), scenario, functools.partial(_measure, curve, snr), trials, block)
        for curve, snr in pairs
    ]
    with open_sweep(folder, "nodes", settings, ["results.csv", "nodes.png"], jobs, scheduler) as sweep:
        outcomes = zip(pairs, sweep.run(points, "nodes"), strict=True)
        rows = with_same_columns([_row(curve, snr, outcome) for (curve, snr), outcome in outcomes])
        sweep.finish({"results.csv": to_csv(rows), "nodes.png": _plot(scenario, rows)})
    return rows


def _key(curve: Curve, snr_db: float, scenario: Scenario) -> str:
    """The first release had only the complex tree. Its counts must not be merged with the real tree's."""
    plain = curve.precoder == "bb1" and "alphabet" not in curve.parameters
    key = f"{curve.label} {snr_db!r}"
    return f"{key} real" if plain and choose(scenario.antennas, curve.parameters).real else key


def _visit(curve: Curve, trials: Trials, snr_db: float) -> tuple[np.ndarray, Result | None]:
    """Each search's nodes, and the results. Exhaustive search is counted and not run."""
    if not isinstance(curve.precoder, Profile) and curve.precoder not in _SEARCHES:
        raise InputError(f"it searches no tree: choose from {', '.join(_SEARCHES)}")
    count, _, antennas = trials.H.shape
    if curve.precoder == "exhaustive":
        points = transmit_alphabet(curve.parameters.get("alphabet", "qpsk"))
        return np.full(count, exhaustive_nodes(antennas, len(points)), object), None
    result = curve.precode(trials, snr_db)
    return result.nodes, result


def _measure(curve: Curve, snr_db: float, trials: Trials) -> Tally:
    nodes, result = _visit(curve, trials, snr_db)
    flags = count_flags(curve, result) if result else {}
    return {"moments": Moments.of(nodes), "nodes": Histogram.of(nodes), **flags}


def _row(curve: Curve, snr_db: float, outcome: Measured) -> Row:
    nodes, (_, low, high) = outcome.tally["nodes"], outcome.tally["moments"].interval()
    return {
        "curve": curve.label,
        "snr_db": snr_db,
        "mean": nodes.mean,
        "mean_low": low,
        "mean_high": high,
        "median": nodes.percentile(50),
        "p99": nodes.percentile(99),
        "worst": nodes.worst,
        **flag_counts(curve, outcome.tally, outcome.trials),
        "trials": outcome.trials,
        "stopped": outcome.stopped,
    }


def _plot(scenario: Scenario, rows: Sequence[Row]) -> bytes:
    from bb1.studies.sweeps.plot import curve_styles, figure, literal, mark_flags, png

    styles = curve_styles([row["curve"] for row in rows])
    note = f"{rows[0]['trials']:,} trials a point. Bands: 95% confidence of the mean."
    with figure(scenario.title(), note, panels=2, share_y=True) as (canvas, (left, right)):
        top = 3.0 * max(1, *(row["worst"] for row in rows))
        bottom = max(min(row["mean"] for row in rows), 1) / 2
        left.set(title="Mean", xlabel="SNR, dB", ylabel="Visited nodes", yscale="log", ylim=(bottom, top))
        right.set(title="99th percentile", xlabel="SNR, dB")
        for label, group in itertools.groupby(rows, key=lambda row: row["curve"]):
            keys = ("snr_db", "mean", "mean_low", "mean_high", "p99")
            own = list(group)
            snr, mean, low, high, p99 = np.array([[row[key] for key in keys] for row in own], float).T
            style = styles[label]
            left.plot(snr, mean, label=literal(label), **style)
            left.fill_between(snr, low, high, color=style["color"], alpha=0.18, linewidth=0)
            right.plot(snr, p99, **style)
            mark_flags(left, own, mean, style["color"])
            mark_flags(right, own, p99, style["color"])
        return png(canvas)
