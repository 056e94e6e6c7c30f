"""Draw docs/img/gap.png, the gap in dB to the exact optimum at a BER of 1e-3, and print its table.

The data is QPSK and the fading Rayleigh. Every precoder sees the same trials, so each interval is paired.
"""

import functools
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from bb1 import load_profile
from bb1.channels.scenario import Scenario
from bb1.studies.explorer.loss import Loss, Pair, paired_loss
from bb1.studies.sweeps.curves import Curve, parse_precoders
from bb1.studies.sweeps.plot import curve_styles, figure, png
from bb1.studies.sweeps.receiver import expected_errors
from bb1.studies.sweeps.runner import block_size
from bb1.studies.sweeps.tally import Moments
from bb1.support.files import write_atomic

IMAGE = Path(__file__).parents[1] / "docs" / "img" / "gap.png"
TARGET, STEP_DB, MOST_STEPS = 1e-3, 0.5, 30
SURVIVORS = (1, 2, 4, 8)
OPTIMUM = Curve("bb1", "bb1")  # without a node budget, so every search runs to its end
STYLES = curve_styles(["realtime", "squid", "c2po"])


class System(NamedTuple):
    antennas: int
    users: int
    channels: int
    symbols_per_channel: int
    start_db: float  # where the walk to the target begins
    rivals: str  # with the parameters that scripts/tune.py finds best

    def __str__(self) -> str:
        return f"{self.antennas} × {self.users}"


SYSTEMS = (
    System(12, 3, 50_000, 1, 8.5, "squid:gain=8,c2po:tau=0.0741:push=1.25"),
    System(32, 4, 2048, 8, 4.0, "squid:gain=4,c2po:tau=0.0341:push=1.25"),
    System(64, 8, 512, 8, 3.5, "squid:gain=2,c2po:tau=0.0171"),
    System(128, 8, 512, 8, 0.0, "squid:gain=0.5,c2po:tau=0.0075:push=1.2"),
)


def error_rates(scenario: Scenario, curve: Curve, snr_db: float, channels: int) -> np.ndarray:
    """The BER of each channel. QPSK's does not depend on beta, and so not on the receiver."""
    rates, block = [], block_size(scenario, 1024)
    for first in range(0, channels, block):
        trials = scenario.block(first, min(block, channels - first)).draw()
        given = trials.problems(snr_db)
        result = curve.precode(trials, snr_db)
        rates.append(expected_errors(trials, result.x, result.beta, given.n0[0]).ber)
    return np.concatenate(rates)


def enclosing(rates_at: Callable[[float], np.ndarray], snr_db: float) -> tuple[Pair, list[np.ndarray]]:
    """Walk from an SNR to the two neighbours between which the BER falls to the target."""
    rates_at = functools.cache(rates_at)
    for _ in range(MOST_STEPS):
        if rates_at(snr_db).mean() < TARGET:
            snr_db -= STEP_DB
        elif rates_at(snr_db + STEP_DB).mean() >= TARGET:
            snr_db += STEP_DB
        else:
            return (snr_db, snr_db + STEP_DB), [rates_at(snr_db), rates_at(snr_db + STEP_DB)]
    raise click.ClickException(f"a precoder does not reach a BER of {TARGET:g} by {snr_db:g} dB")


def gaps(system: System, scale: float) -> dict[str, Loss]:
    size = {"antennas": system.antennas, "users": system.users}
    scenario = Scenario(system.users, system.antennas, symbols_per_channel=system.symbols_per_channel)
    channels = max(round(scale * system.channels), 16)

    def crossing(curve: Curve) -> tuple[Pair, list[np.ndarray]]:
        (near_db, _), _ = enclosing(
            lambda snr: error_rates(scenario, curve, snr, channels // 16), system.start_db
        )
        return enclosing(lambda snr: error_rates(scenario, curve, snr, channels), near_db)

    curves = {f"K = {k}": Curve("realtime", load_profile("realtime", **size, k_best=k)) for k in SURVIVORS}
    curves |= dict(zip(("SQUID", "C2PO"), parse_precoders([system.rivals]), strict=True))
    reference, optimal = crossing(OPTIMUM)
    found = {}
    for name, curve in curves.items():
        own, its = crossing(curve)
        joint = Moments.of(np.stack([*optimal, *its], axis=1))
        found[name] = paired_loss(joint, reference, own, TARGET, rare=math.inf)
    return found


def plot(results: dict[System, dict[str, Loss]]) -> bytes:
    title = f"Extra SNR over the exact optimum, for a BER of {TARGET:g}"
    note = "QPSK, Rayleigh fading. Whiskers: 95% confidence. Each panel has its own scale."
    with figure(title, note, panels=len(results), share_y=True) as (canvas, panels):
        canvas.set_size_inches(12, 3.8)
        for axes, (system, losses) in zip(panels, results.items(), strict=True):
            for name, loss in losses.items():
                colour = STYLES.get(name.lower(), STYLES["realtime"])["color"]
                row = f"{name}, floating point" if name.lower() in STYLES else f"realtime, {name}"
                bars = axes.barh(row, loss.db, xerr=loss.high - loss.db, color=colour, height=0.7)
                axes.bar_label(bars, fmt="{:.2f}", padding=3)
            axes.set(title=f"{system.antennas} antennas, {system.users} users", xlabel="Gap, dB")
            axes.margins(x=0.25)
            axes.locator_params(axis="x", nbins=4)
            axes.grid(visible=False, axis="y")
        panels[0].invert_yaxis()
        return png(canvas)


def table(results: dict[System, dict[str, Loss]]) -> str:
    columns = list(results.values())
    rows = [["", *map(str, results)], ["---"] * (len(results) + 1)]
    rows.append(["SNR that the optimum needs", *(f"{one['SQUID'].reference_db:.2f}" for one in columns)])
    for name in columns[0]:
        rows.append([name, *(f"{one[name].db:.3f} ± {one[name].high - one[name].db:.3f}" for one in columns)])
    draws = (f"{one['SQUID'].trials:,} × {system.symbols_per_channel}" for system, one in results.items())
    rows.append(["channels × vectors", *draws])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


@click.command(help=__doc__)
@click.option(
    "--scale", type=click.FloatRange(0, min_open=True), default=1.0, help="Of the numbers of trials."
)
@click.option("--image", type=click.Path(path_type=Path), default=IMAGE)
def main(scale: float, image: Path) -> None:
    results = {}
    for system in SYSTEMS:
        results[system] = gaps(system, scale)
        click.echo(f"{system} is done, after {time.process_time():.0f} s of CPU time", err=True)
    click.echo(table(results))
    write_atomic(image, plot(results))


if __name__ == "__main__":
    main()
