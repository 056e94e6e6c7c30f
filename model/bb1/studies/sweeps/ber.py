"""Error rates and MSE against SNR."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bb1.channels.scenario import Scenario, Trials
from bb1.studies.sweeps.curves import Curve, check_curves
from bb1.studies.sweeps.flags import count_flags, flag_counts, with_same_columns
from bb1.studies.sweeps.gaps import gaps
from bb1.studies.sweeps.receiver import expected_errors, rate_interval, resolved, symbol_beta
from bb1.studies.sweeps.runner import Measured, Point, block_size, open_sweep
from bb1.studies.sweeps.table import Row, receiver_columns, to_csv
from bb1.studies.sweeps.tally import Moments, Tally
from bb1.support.errors import InputError

_BLOCK = 256
# Fewer trials can look precise only because the rare bad channels are not yet among them.
_LEAST_TRIALS = 1024


class ErrorRates(NamedTuple):
    rows: Sequence[Row]  # of results.csv
    gaps: dict[float, list[Row]]  # by target BER, a row for each curve


def ber_sweep(
    scenario: Scenario,
    curves: Sequence[Curve],
    snrs_db: Sequence[float],
    trials: int,
    precision: float,
    targets: Sequence[float],
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> ErrorRates:
    """Write results.csv, settings.json and ber.png. The curves of one SNR stop together."""
    if not 0 <= precision < 1:
        raise InputError(f"--precision is a share of the BER, from 0 to below 1, not {precision}")
    for target in targets:
        if not 0 < target < 0.5:
            raise InputError(f"--target-ber must be above 0 and below 0.5, not {target:g}")
    check_curves(curves, scenario)
    settings = scenario.settings() | {
        "snr_db": list(snrs_db),
        "trials": trials,
        "precision": precision,
        "curves": [curve.settings(scenario.antennas) for curve in curves],
    }
    enough = functools.partial(_precise, len(curves), precision) if precision else None
    block = block_size(scenario, _BLOCK)
    points = [
        Point(repr(snr), scenario, functools.partial(_measure, curves, snr), trials, block, enough)
        for snr in snrs_db
    ]
    with open_sweep(folder, "ber", settings, ["results.csv", "ber.png"], jobs, scheduler) as sweep:
        outcomes = list(zip(snrs_db, sweep.run(points, "ber"), strict=True))
        by_curve = [
            [_row(k, curve, *outcome, scenario.symbols_per_channel) for outcome in outcomes]
            for k, curve in enumerate(curves)
        ]
        rows = with_same_columns(list(itertools.chain.from_iterable(by_curve)))
        rows = [row | receiver_columns(scenario) for row in rows]
        sweep.finish({"results.csv": to_csv(rows), "ber.png": _plot(scenario, rows)})
    tallies = [outcome.tally for _, outcome in outcomes]
    return ErrorRates(rows, {target: gaps(by_curve, tallies, target) for target in targets})


def _measure(curves: Sequence[Curve], snr_db: float, trials: Trials) -> Tally:
    given = trials.problems(snr_db)
    tally: Tally = {}
    rates = []
    for k, curve in enumerate(curves):
        result = curve.precode(given)
        errors = expected_errors(trials, result.x, symbol_beta(curve.precoder, given, result), given.n0[0])
        tally |= {f"{name} {k}": Moments.of(values) for name, values in errors._asdict().items()}
        tally |= count_flags(curve, result, f" {k}")
        rates.append(errors.ber)
    return tally | {"bers": Moments.of(np.stack(rates, axis=1))}


def _precise(curves: int, precision: float, tally: Tally) -> bool:
    return all(
        ber.count >= _LEAST_TRIALS and resolved(ber) and ber.margin() <= precision * ber.mean.item()
        for ber in (tally[f"ber {k}"] for k in range(curves))
    )


def _row(k: int, curve: Curve, snr_db: float, outcome: Measured, symbols_per_channel: int = 1) -> Row:
    row = {"curve": curve.label, "snr_db": snr_db}
    for name, interval in (("ber", rate_interval), ("ser", rate_interval), ("mse", Moments.interval)):
        row |= zip((name, f"{name}_low", f"{name}_high"), interval(outcome.tally[f"{name} {k}"]), strict=True)
    row |= {"trials": outcome.trials, "stopped": outcome.stopped}
    searches = outcome.trials * symbols_per_channel
    return row | flag_counts(curve, outcome.tally, searches, f" {k}")


def _plot(scenario: Scenario, rows: Sequence[Row]) -> bytes:
    from bb1.studies.sweeps.plot import figure, line_style, literal, mark_flags, png

    note = f"Bands: 95% confidence. Up to {max(row['trials'] for row in rows):,} trials a point."
    if any(row["ber_low"] == 0 for row in rows):
        note += " A BER that rests on too few trials is left out."
    heading = scenario.title() + (f"\n{scenario.receiver_text()}" if scenario.receiver_matters() else "")
    with figure(heading, note, panels=2) as (canvas, panels):
        for axes, name, title in zip(panels, ("ber", "mse"), ("Uncoded BER", "Sum MSE"), strict=True):
            axes.set(xlabel="SNR, dB", ylabel=title, yscale="log", ylim=(1e-3, 1))
            for k, (label, group) in enumerate(itertools.groupby(rows, key=lambda row: row["curve"])):
                keys = ("snr_db", name, f"{name}_low", f"{name}_high")
                own = list(group)
                snr, mean, low, high = np.array([[row[key] for key in keys] for row in own]).T
                shown, style = np.where(low > 0, mean, np.nan), line_style(k)
                axes.plot(snr, shown, label=literal(label), **style)
                axes.fill_between(
                    snr, low, high, where=low > 0, color=style["color"], alpha=0.18, linewidth=0
                )
                mark_flags(axes, own, shown, style["color"])
                if (low > 0).any():
                    axes.autoscale()
        bottom, top = panels[0].get_ylim()
        if top > 1e-4:  # one steep curve must not flatten the others
            panels[0].set_ylim(max(bottom, 1e-7), min(top, 1))
        return png(canvas)
