"""Error rates and MSE against SNR."""

import functools
import itertools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bb1.channels.scenario import Scenario, Trials
from bb1.studies.records import Plot, Record
from bb1.studies.sweeps.checkpoint import State
from bb1.studies.sweeps.curves import Curve, check_curves
from bb1.studies.sweeps.flags import count_flags, flag_counts, with_same_columns
from bb1.studies.sweeps.gaps import gaps
from bb1.studies.sweeps.own_precoder import OwnPrecoder
from bb1.studies.sweeps.receiver import expected_errors, rate_interval, resolved, symbol_beta
from bb1.studies.sweeps.runner import Measured, Point, Sweep, block_size, open_sweep
from bb1.studies.sweeps.table import (
    Row,
    Table,
    gaps_table,
    marked_table,
    receiver_columns,
    receiver_lines,
    to_csv,
)
from bb1.studies.sweeps.tally import Moments, Tally
from bb1.support.errors import InputError

_BLOCK = 256
# Fewer trials can look precise only because the rare bad channels are not yet among them.
_LEAST_TRIALS = 1024
_SHOWN = ("curve", "snr_db", "ber", "ber_low", "ber_high", "ser", "mse", "trials", "stopped")


@dataclass(frozen=True, repr=False, eq=False)
class ErrorRates(Record):
    scenario: Scenario
    table: Table  # the rows of results.csv
    gaps: dict[float, Table]  # by target BER, a row for each curve

    @functools.cached_property
    def plot(self) -> Plot:
        return Plot(_plot(self.scenario, self.table))

    def sections(self) -> list[str | Table]:
        reached = [table for table in self.gaps.values() if any(row["snr_db"] is not None for row in table)]
        return [*receiver_lines(self.scenario), marked_table(self.table, _SHOWN), *reached]


def ber_sweep(
    scenario: Scenario,
    curves: Sequence[Curve],
    snrs_db: Sequence[float],
    trials: int,
    precision: float,
    targets: Sequence[float],
    folder: Path | None,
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
        Point(
            repr(snr),
            scenario,
            functools.partial(_measure, dict(enumerate(curves)), snr),
            trials,
            block,
            enough,
        )
        for snr in snrs_db
    ]
    with open_sweep(folder, "ber", settings, ["results.csv", "ber.png"], jobs, scheduler) as sweep:
        _restart_changed_curves(sweep, curves, dict(zip(snrs_db, points, strict=True)))
        outcomes = list(zip(snrs_db, sweep.run(points, "ber"), strict=True))
        by_curve = [
            [_row(k, curve, *outcome, scenario.symbols_per_channel) for outcome in outcomes]
            for k, curve in enumerate(curves)
        ]
        rows = with_same_columns(list(itertools.chain.from_iterable(by_curve)))
        tallies = [outcome.tally for _, outcome in outcomes]
        found = ErrorRates(
            scenario,
            Table((row | receiver_columns(scenario) for row in rows), _SHOWN),
            {target: gaps_table(gaps(by_curve, tallies, target), target) for target in targets},
        )
        if folder:
            sweep.finish({"results.csv": to_csv(found.table), "ber.png": found.plot.png})
    return found


def _measure(curves: Mapping[int, Curve], snr_db: float, trials: Trials) -> Tally:
    """`curves` has each by its place in the sweep."""
    given = trials.problems(snr_db)
    tally: Tally = {}
    rates = []
    for k, curve in curves.items():
        result = curve.precode(trials, snr_db)
        errors = expected_errors(trials, result.x, symbol_beta(curve.precoder, given, result), given.n0[0])
        tally |= {f"{name} {k}": Moments.of(values) for name, values in errors._asdict().items()}
        tally |= count_flags(curve, result, f" {k}")
        rates.append(errors.ber)
    tally |= {mark: tally[f"ber {k}"] for k, mark in _code_marks(curves).items()}
    return tally | {"bers": Moments.of(np.stack(rates, axis=1))}


def _code_marks(curves: Mapping[int, Curve]) -> dict[int, str]:
    """For each function of the user's, a name in the tally that says which code was measured."""
    own = {k: curve.precoder for k, curve in curves.items() if isinstance(curve.precoder, OwnPrecoder)}
    return {k: f"code {k} {precoder.sha256}" for k, precoder in own.items()}


def _restart_changed_curves(sweep: Sweep, curves: Sequence[Curve], points: Mapping[float, Point]) -> None:
    """Measure a function that has changed since the checkpoint again, on the trials that the others have.

    Its gap is paired with the first curve, so that one is repeated too. If it is the first, all are.
    """
    marks = _code_marks(dict(enumerate(curves)))
    for snr_db, point in points.items():
        state = sweep.states.get(point.key)
        if state is None or not (changed := [k for k, mark in marks.items() if mark not in state.tally]):
            continue
        names = " and ".join(curves[k].label for k in changed)
        logging.getLogger("bb1").info(f"the code of {names} has changed: restarting it at {snr_db:g} dB")
        places = list(range(len(curves))) if changed[0] == 0 else sorted({0, *marks})
        measure = functools.partial(_measure, {k: curves[k] for k in places}, snr_db)
        key = " ".join([point.key, *map(str, places), *marks.values()])
        again = replace(point, key=key, measure=measure, trials=state.trials, enough=None)
        new = sweep.run([again], "ber")[0].tally

        # Only covariances with the first curve are ever used, so those between the others may go stale.
        mean, scatter = state.tally["bers"].mean.copy(), state.tally["bers"].scatter.copy()
        mean[places], scatter[np.ix_(places, places)] = new["bers"].mean, new["bers"].scatter
        kept = {name: part for name, part in state.tally.items() if not name.startswith("code ")}
        sweep.states[point.key] = State(
            state.trials, kept | new | {"bers": Moments(state.trials, mean, scatter)}
        )
        del sweep.states[key]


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
    from bb1.studies.sweeps.plot import curve_styles, figure, literal, mark_flags, png

    styles = curve_styles([row["curve"] for row in rows])
    note = f"Bands: 95% confidence. Up to {max(row['trials'] for row in rows):,} trials a point."
    if any(row["ber_low"] == 0 for row in rows):
        note += " A BER that rests on too few trials is left out."
    heading = scenario.title() + (f"\n{scenario.receiver_text()}" if scenario.receiver_matters() else "")
    with figure(heading, note, panels=2) as (canvas, panels):
        for axes, name, title in zip(panels, ("ber", "mse"), ("Uncoded BER", "Sum MSE"), strict=True):
            axes.set(xlabel="SNR, dB", ylabel=title, yscale="log", ylim=(1e-3, 1))
            for label, group in itertools.groupby(rows, key=lambda row: row["curve"]):
                keys = ("snr_db", name, f"{name}_low", f"{name}_high")
                own = list(group)
                snr, mean, low, high = np.array([[row[key] for key in keys] for row in own]).T
                shown, style = np.where(low > 0, mean, np.nan), styles[label]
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
