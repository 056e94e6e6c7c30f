"""Error rates and MSE against SNR."""

import functools
import itertools
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bb1.channels.scenario import Scenario, Trials
from bb1.studies.sweeps.curves import Curve, check_curves
from bb1.studies.sweeps.receiver import expected_errors, rate_interval, resolved
from bb1.studies.sweeps.runner import Measured, Point, open_sweep
from bb1.studies.sweeps.table import Row, to_csv
from bb1.studies.sweeps.tally import Moments, Tally
from bb1.support.errors import InputError

_BLOCK = 256
# Fewer trials can look precise only because the rare bad channels are not yet among them.
_LEAST_TRIALS = 1024


def ber_sweep(
    scenario: Scenario,
    curves: Sequence[Curve],
    snrs_db: Sequence[float],
    trials: int,
    precision: float,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[Row]:
    """Write results.csv, settings.json and ber.png. The curves of one SNR stop together."""
    if not 0 <= precision < 1:
        raise InputError(f"--precision is a share of the BER, from 0 to below 1, not {precision}")
    check_curves(curves, scenario)
    settings = scenario.settings() | {
        "snr_db": list(snrs_db),
        "trials": trials,
        "precision": precision,
        "curves": [curve.settings() for curve in curves],
    }
    enough = functools.partial(_precise, len(curves), precision) if precision else None
    points = [
        Point(repr(snr), scenario, functools.partial(_measure, curves, snr), trials, _BLOCK, enough)
        for snr in snrs_db
    ]
    with open_sweep(folder, "ber", settings, ["results.csv", "ber.png"], jobs, scheduler) as sweep:
        outcomes = list(zip(snrs_db, sweep.run(points, "ber"), strict=True))
        rows = [_row(k, curve, *outcome) for k, curve in enumerate(curves) for outcome in outcomes]
        sweep.finish({"results.csv": to_csv(rows), "ber.png": _plot(scenario, rows)})
    return rows


def crossing(snrs_db: Sequence[float], rates: Sequence[float], target: float) -> float | None:
    """Where a rate first falls to the target, with its logarithm interpolated. Never extrapolated."""
    for (left, above), (right, below) in itertools.pairwise(zip(snrs_db, rates, strict=True)):
        if above >= target >= below > 0 and above > below:
            return left + (right - left) * math.log(above / target) / math.log(above / below)
    return None


def snr_at(rows: Sequence[Row], target: float) -> list[Row]:
    """Where each curve, and each edge of its confidence band, crosses a BER."""
    found: list[Row] = []
    for label, group in itertools.groupby(rows, key=lambda row: row["curve"]):
        known = [row for row in group if row["ber_low"] > 0]
        snrs = [row["snr_db"] for row in known]
        edges = {"snr_db": "ber", "low": "ber_low", "high": "ber_high"}
        places = {name: crossing(snrs, [row[key] for row in known], target) for name, key in edges.items()}
        found.append({"curve": label, **places})
    return found


def _measure(curves: Sequence[Curve], snr_db: float, trials: Trials) -> Tally:
    given = trials.problems(snr_db)
    tally: Tally = {}
    for k, curve in enumerate(curves):
        result = curve.precode(given)
        errors = expected_errors(trials, result.x, result.beta, given.n0[0])
        tally |= {f"{name} {k}": Moments.of(values) for name, values in errors._asdict().items()}
    return tally


def _precise(curves: int, precision: float, tally: Tally) -> bool:
    return all(
        ber.count >= _LEAST_TRIALS and resolved(ber) and ber.margin() <= precision * ber.mean.item()
        for ber in (tally[f"ber {k}"] for k in range(curves))
    )


def _row(k: int, curve: Curve, snr_db: float, outcome: Measured) -> Row:
    row = {"curve": curve.label, "snr_db": snr_db}
    for name, interval in (("ber", rate_interval), ("ser", rate_interval), ("mse", Moments.interval)):
        row |= zip((name, f"{name}_low", f"{name}_high"), interval(outcome.tally[f"{name} {k}"]), strict=True)
    return row | {"trials": outcome.trials, "stopped": outcome.stopped}


def _plot(scenario: Scenario, rows: Sequence[Row]) -> bytes:
    from bb1.studies.sweeps.plot import figure, line_style, literal, png

    note = f"Bands: 95% confidence. Up to {max(row['trials'] for row in rows):,} trials a point."
    if any(row["ber_low"] == 0 for row in rows):
        note += " A BER that rests on too few trials is left out."
    with figure(scenario.title(), note, panels=2) as (canvas, panels):
        for axes, name, title in zip(panels, ("ber", "mse"), ("Uncoded BER", "Sum MSE"), strict=True):
            axes.set(xlabel="SNR, dB", ylabel=title, yscale="log", ylim=(1e-3, 1))
            for k, (label, group) in enumerate(itertools.groupby(rows, key=lambda row: row["curve"])):
                keys = ("snr_db", name, f"{name}_low", f"{name}_high")
                snr, mean, low, high = np.array([[row[key] for key in keys] for row in group]).T
                shown, style = np.where(low > 0, mean, np.nan), line_style(k)
                axes.plot(snr, shown, label=literal(label), **style)
                axes.fill_between(
                    snr, low, high, where=low > 0, color=style["color"], alpha=0.18, linewidth=0
                )
                if (low > 0).any():
                    axes.autoscale()
        bottom, top = panels[0].get_ylim()
        if top > 1e-4:  # one steep curve must not flatten the others
            panels[0].set_ylim(max(bottom, 1e-7), min(top, 1))
        return png(canvas)
