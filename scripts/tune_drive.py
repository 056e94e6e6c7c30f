"""Fit the default drive and loading of `beta = "channel"`, on a seed that no figure uses.

For each system this measures the BER of `realtime` over a grid of both settings, with the channel receiver.
It prints what the rules of frontend/tuning.py lose against the best point of each grid, and then the
constants that lose least. Give it a channel file with 16 antennas and a pool of users, such as a ray-traced
one, to add systems from that.
"""

from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.optimize import minimize

import bb1
from bb1.channels.read import read_channels
from bb1.channels.scenario import Scenario
from bb1.frontend.symbols import part_energy
from bb1.frontend.tuning import RULES, Rule, ruled_drive, ruled_loading
from bb1.studies.sweeps.receiver import expected_errors

SEED, SYMBOLS_PER_CHANNEL = 1002, 32
# Antennas, users, channels, the values of K, and the constellations.
RAYLEIGH = [
    (12, 3, 400, (1, 4), ("bpsk", "qpsk", "16qam")),
    (16, 2, 300, (4,), ("qpsk", "16qam", "64qam")),
    (32, 4, 100, (1, 4), ("qpsk", "16qam", "64qam")),
    (32, 8, 50, (4,), ("bpsk", "qpsk", "16qam")),
    (64, 8, 24, (4,), ("qpsk", "16qam", "64qam")),
    (128, 8, 8, (4,), ("qpsk", "16qam", "64qam")),
]
FROM_FILE = [(16, 2, 400, (4,), ("qpsk", "16qam", "64qam")), (16, 3, 400, (4,), ("qpsk", "16qam"))]
SIGMAS = np.array([0.5, 0.32, 0.22, 0.16, 0.11, 0.06])  # the SNRs, as `ruled_drive` measures them
DRIVES = {
    "bpsk": (0.5, 0.6, 0.7, 0.8, 0.9, 1.05, 1.25, 1.6),
    "qpsk": (0.5, 0.6, 0.7, 0.8, 0.9, 1.05, 1.25, 1.6),
    "16qam": (0.36, 0.43, 0.5, 0.56, 0.62, 0.68, 0.76, 0.88),
    "64qam": (0.3, 0.36, 0.43, 0.5, 0.56, 0.62, 0.68, 0.76),
}
LOADINGS = np.array([0.01, 0.03, 0.08, 0.2, 0.5, 1.2, 3])  # d / U, on channels of unit power
BOUNDS = [(0, 2), (0, 2), (0, 0.05), (0.005, 1), (0, 1), (0.1, 10)]  # of a Rule: they keep d above 0
LEAST_BER = 1e-7  # below it, a few vectors decide the mean
LEAST_SLOPE = 0.1  # decades of BER for each dB. On an error floor, no SNR would make up for a loss


class Grid(NamedTuple):
    title: str
    p: bb1.Profile
    n0: np.ndarray
    log_ber: np.ndarray  # by SNR, drive and loading


def measure(title: str, p: bb1.Profile, scenario: Scenario, channels: int) -> Grid:
    users, drives = scenario.users, DRIVES[p.modulation]
    n0 = SIGMAS**2 * (p.antennas - users) / (users * part_energy(p.modulation))
    trials, ber = scenario.block(0, channels).draw(), np.empty((len(n0), len(drives), len(LOADINGS)))
    for j, drive in enumerate(drives):
        for k, loading in enumerate(LOADINGS):
            # With both settings given, x depends on N0 only through d. So one search serves every SNR.
            fixed = bb1.load_profile(p, drive=drive, loading_factor=1)
            found = bb1.solve_fixed(trials.H, trials.s, loading, fixed, jobs=1)
            ber[:, j, k] = [expected_errors(trials, found.x, found.beta, each).ber.mean() for each in n0]
    return Grid(title, p, n0, np.log10(np.maximum(ber, 1e-300)))


def losses(rule: Rule, grid: Grid) -> np.ndarray:
    """In dB of SNR against the grid's best point, at each SNR whose BER can be measured."""
    p, users, power = grid.p, grid.p.users or 0, np.ones(len(grid.n0))
    drives, log_loadings = DRIVES[p.modulation], np.log(LOADINGS)
    drive = ruled_drive(rule, p, users, users * grid.n0, power)
    log_loading = np.log(ruled_loading(rule, p, users, users * grid.n0, power) / users)
    own = [
        RectBivariateSpline(drives, log_loadings, table, kx=2, ky=2).ev(drive[k], log_loading[k])
        for k, table in enumerate(grid.log_ber)
    ]
    best = grid.log_ber.min(axis=(1, 2))
    slope = np.maximum(np.gradient(best, 10 * np.log10(grid.n0)), LEAST_SLOPE)
    return np.maximum((own - best) / slope, 0)[best > np.log10(LEAST_BER)]


def mean_loss(constants: np.ndarray, grids: list[Grid]) -> float:
    return float(np.concatenate([losses(Rule(*constants), grid) for grid in grids]).mean())


def report(grids: list[Grid]) -> None:
    for grid in grids:
        lost = losses(RULES[grid.p.modulation], grid)
        print(
            f"{grid.title}: the default loses {lost.mean():.2f} dB on average, and {lost.max():.2f} at most"
        )
    for modulation, rule in RULES.items():
        own = [grid for grid in grids if grid.p.modulation == modulation]
        fit = minimize(mean_loss, np.array(rule), (own,), method="Nelder-Mead", bounds=BOUNDS)
        print(f"{modulation}: the default loses {mean_loss(np.array(rule), own):.3f} dB")
        print(f"  {Rule(*fit.x.round(3).tolist())} would lose {fit.fun:.3f} dB")


def groups(pool: np.ndarray, users: int, count: int) -> np.ndarray:
    """Channels of users that are drawn from each realization in turn, each at unit power."""
    rng = np.random.default_rng(SEED)
    H = np.array([rng.permutation(pool[k % len(pool)])[:users] for k in range(count)])
    return H / np.sqrt((abs(H) ** 2).mean(axis=2, keepdims=True))


@click.command(help=__doc__)
@click.argument("file", type=click.Path(path_type=Path), required=False)
@click.option("--axes", help="The file's axes, as bb1's commands take them.")
def main(file: Path | None, axes: str | None) -> None:
    grids = []
    for pool in (None, read_channels(file, axes=axes).H) if file else (None,):
        for antennas, users, count, list_lengths, modulations in RAYLEIGH if pool is None else FROM_FILE:
            H = None if pool is None else groups(pool, users, count)
            for modulation in modulations:
                receiver = {"symbols_per_channel": SYMBOLS_PER_CHANNEL, "receiver": "channel"}
                scenario = Scenario(users, antennas, modulation, SEED, channels=H, **receiver)  # type: ignore[arg-type]
                for k_best in list_lengths:
                    size = {"antennas": antennas, "users": users, "k_best": k_best}
                    p = bb1.load_profile("realtime", modulation=modulation, **size)
                    grids.append(measure(f"{scenario.title()}, K = {k_best}", p, scenario, count))
    report(grids)


if __name__ == "__main__":
    main()
