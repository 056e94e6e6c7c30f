"""Print what factor = "engine" costs against "host", with its default words, on the same draws.

    python scripts/factor_figures.py [SCALE] [--only NAME]... [--input FILE] [--jobs N]

The first table has the further SNR that the chip needs for a BER of 1e-3, with its 95% interval. The second
shows how far the default P holds: the channels that raise `imprecise`, and the chip's MSE over the host's.

SCALE multiplies the numbers of trials. --input takes the place of Rayleigh fading, for the systems of 12 x 3:
a file with the axes bun, of which the first 12 antennas and 3 users are used, normalized. Every channel then
gets every symbol vector, so the loss is exact for that file. There is no second table.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import click
import numpy as np

from bb1 import Profile, load_profile, read_channels, solve_fixed
from bb1.channels.modulation import constellation
from bb1.channels.scenario import Scenario, Trials
from bb1.frontend import prepare
from bb1.studies.sweeps.ber import ErrorRates, ber_sweep
from bb1.studies.sweeps.curves import Curve
from bb1.studies.sweeps.gaps import crossing
from bb1.studies.sweeps.receiver import expected_errors
from bb1.studies.sweeps.table import Row, to_text
from bb1.studies.sweeps.tally import Moments

TARGET = 1e-3
HIGHEST_DB = 30  # at which a crossing is looked for
SYMBOLS_PER_CHANNEL = 14
HIGH_SNRS_DB = (10, 15, 20, 22, 24, 26, 30, 35, 38, 40, 45, 60)
FLAG_CHANNELS = 4096


class System(NamedTuple):
    profile: str
    antennas: int
    users: int
    channels: int  # behind the loss
    mse_channels: int = 0  # at each high SNR. 0 leaves it out of the second table
    modulation: str = "qpsk"


SYSTEMS = {
    "stream": System("stream", 12, 3, 8_000, 1024),
    "realtime": System("realtime", 12, 3, 40_000, 16_384),
    "realtime-32": System("realtime", 32, 4, 8_000, 8192),
    "realtime-64": System("realtime", 64, 8, 2_000),
    "realtime-32-16qam": System("realtime", 32, 4, 16_000, 2048, "16qam"),
}


def host_and_chip(system: System) -> tuple[Profile, Profile]:
    sizes = {"antennas": system.antennas, "users": system.users, "modulation": system.modulation}
    return load_profile(system.profile, **sizes), load_profile(system.profile, factor="engine", **sizes)


def further_loss(system: System, scenario: Scenario, scale: float, jobs: int | None) -> Row:
    host, chip = (Curve(p.factor, p) for p in host_and_chip(system))
    receiver = "channel" if scenario.receiver_matters() else "symbol"
    scenario = dataclasses.replace(scenario, symbols_per_channel=SYMBOLS_PER_CHANNEL, receiver=receiver)
    trials = math.ceil(scale * system.channels)

    def swept(curves: list[Curve], snrs_db: list[float], trials: int) -> ErrorRates:
        return ber_sweep(scenario, curves, snrs_db, trials, 0, [TARGET], None, jobs)

    # A glance finds the crossing from below, since an exact search is slow above it.
    glances = ((snr, swept([host], [snr], 1 + (trials // 40)).table[0]["ber"]) for snr in range(HIGHEST_DB))
    above = next((snr for snr, ber in glances if ber < TARGET), None)
    if above is None:
        raise click.ClickException(f"{system.profile} does not reach a BER of {TARGET:g} by {HIGHEST_DB} dB")
    for _ in range(4):
        found = swept([host, chip], [above - 1, above], trials)
        on_host, on_chip = found.gaps[TARGET]
        if on_chip["gap_db"] is not None:
            return {
                "host_snr_db": on_host["snr_db"],
                **{name: on_chip[name] for name in ("gap_db", "gap_low", "gap_high")},
                "channels": trials,
                "imprecise": sum(row["imprecise_results"] for row in found.table),
            }
        above += 1 if found.table[1]["ber"] > TARGET else -1
    raise click.ClickException(f"{system.profile} has no clear crossing near {above} dB: raise SCALE")


def file_loss(system: System, file: str, jobs: int | None) -> Row:
    users, antennas = range(system.users), range(system.antennas)
    H = read_channels(file, axes="bun", pick_users=users, pick_antennas=antennas, normalize=True).H
    points = constellation(system.modulation)
    each = np.array(list(itertools.product(range(len(points)), repeat=system.users)))
    labels, H = np.tile(each, (len(H), 1)), np.repeat(H, len(each), axis=0)
    every = Trials(H, H, labels, points[labels], system.modulation)
    host, chip = host_and_chip(system)
    flags = []

    @functools.cache
    def ber(p: Profile, snr_db: int, stride: int = 1) -> float:
        trials = every.take(np.arange(0, len(H), stride))
        given = trials.problems(snr_db)
        result = solve_fixed(*given[:3], p, jobs=jobs)
        flags.append(int(result.imprecise.sum()))
        return float(expected_errors(trials, result.x, result.beta, given.n0[0]).ber.mean())

    def reached(p: Profile, snr_db: int) -> float:
        while ber(p, snr_db) >= TARGET and snr_db < HIGHEST_DB:
            snr_db += 1
        while ber(p, snr_db - 1) < TARGET:
            snr_db -= 1
        found = crossing([snr_db - 1, snr_db], [ber(p, snr_db - 1), ber(p, snr_db)], TARGET)
        if found is None:
            raise click.ClickException(f"{system.profile} does not reach {TARGET:g} by {HIGHEST_DB} dB")
        return found

    glance = next((snr for snr in range(HIGHEST_DB) if ber(host, snr, stride=13) < TARGET), HIGHEST_DB)
    on_host = reached(host, glance)
    gap = reached(chip, math.ceil(on_host)) - on_host
    return {"host_snr_db": on_host, "gap_db": gap, "problems": len(H), "imprecise": sum(flags)}


def high_snrs(system: System, scenario: Scenario, scale: float, jobs: int | None) -> Iterator[Row]:
    host, chip = host_and_chip(system)
    many, some = (
        scenario.block(0, math.ceil(scale * n)).draw() for n in (FLAG_CHANNELS, system.mse_channels)
    )
    for snr_db in HIGH_SNRS_DB:
        flags = prepare(many.problems(snr_db), chip, True).imprecise
        assert flags is not None
        mses = [solve_fixed(*some.problems(snr_db)[:3], p, jobs=jobs).mse for p in (host, chip)]
        both = Moments.of(np.column_stack(mses))
        ratio = float(both.mean[1] / both.mean[0])
        margin = both.margin(np.array([-1, 1]) / both.mean) * ratio
        yield {"snr_db": snr_db, "imprecise_percent": 100 * flags.mean(), "mse_ratio": ratio, "+-": margin}


@click.command(help=__doc__)
@click.argument("scale", type=click.FloatRange(0.01), default=1.0)
@click.option("--only", multiple=True, type=click.Choice(list(SYSTEMS)))
@click.option("--input", "file", type=click.Path(exists=True))
@click.option("--jobs", type=int)
def main(scale: float, only: tuple[str, ...], file: str | None, jobs: int | None) -> None:
    losses: list[Row] = []
    limits: list[Row] = []
    for name in only or SYSTEMS:
        system = SYSTEMS[name]
        if file:
            losses += [{"system": name, **file_loss(system, file, jobs)}] if system.antennas == 12 else []
            continue
        scenario = Scenario(system.users, system.antennas, system.modulation)
        losses.append({"system": name, **further_loss(system, scenario, scale, jobs)})
        if system.mse_channels:
            limits += [{"system": name, **row} for row in high_snrs(system, scenario, scale, jobs)]
    print("\n\n".join(to_text(rows, list(rows[0])) for rows in (losses, limits) if rows))


if __name__ == "__main__":
    main()
