"""Tune SQUID, C1PO and C2PO for large arrays, on a seed that no figure uses.

For each system this prints the BER with the defaults, and with the best parameters of a grid, which
scripts/figures.py uses. It then prints the parameters that are best over all the systems, which guide the
defaults above 32 antennas. The numbers of iterations are not tuned: they set what a precoder costs.

`python scripts/tune.py 32 4 qpsk 4.5` tunes that one system instead: antennas, users, data and SNR in dB.
"""

import itertools
import sys
from typing import Any

import numpy as np

import bb1
from bb1.channels.scenario import Scenario, Trials
from bb1.studies.sweeps.receiver import expected_errors

SEED, TRIALS = 1001, 384
# Antennas, users, data, and an SNR in dB at which the precoders have a BER near 1e-3.
SYSTEMS = [
    (64, 8, "qpsk", 4),
    (128, 8, "qpsk", 0),
    (128, 8, "16qam", 8),
    (48, 4, "qpsk", 2),
    (128, 16, "qpsk", 4),
    (256, 8, "qpsk", -3),
]
PUSHES = (1.1, 1.15, 1.2, 1.25, 1.35)
GRIDS: dict[str, dict[str, tuple[float, ...]]] = {
    "squid": {"gain": (0.125, 0.25, 0.5, 1, 2, 4, 8)},
    "c1po": {"gamma": (0.25, 1, 4, 16), "push": PUSHES},
    # A step is tau in units of 1 / (sqrt(B) + sqrt(U))^2, which is about where the eigenvalues of Q end.
    "c2po": {"step": (1.5, 1.75, 2, 2.25, 2.5), "push": PUSHES},
}


def ber(trials: Trials, snr_db: float, name: str, parameters: dict[str, Any]) -> float:
    H, s, n0, _ = trials.problems(snr_db)
    result = bb1.precode(name, H, s, n0, jobs=1, **parameters)
    return float(expected_errors(trials, result.x, result.beta, n0[0]).ber.mean())


def with_tau(point: dict[str, float], antennas: int, users: int) -> dict[str, float]:
    edge = (antennas**0.5 + users**0.5) ** 2
    return dict(
        ("tau", round(value / edge, 4)) if key == "step" else (key, value) for key, value in point.items()
    )


def spelt(name: str, parameters: dict[str, float]) -> str:
    return ":".join([name, *(f"{key}={value:g}" for key, value in parameters.items())])


def main(systems: list[Any]) -> None:
    for name, grid in GRIDS.items():
        points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
        table = []
        for antennas, users, modulation, snr_db in systems:
            trials = Scenario(users, antennas, modulation, SEED).block(0, TRIALS).draw()
            tried = [with_tau(point, antennas, users) for point in points]
            table.append([ber(trials, snr_db, name, parameters) for parameters in tried])
            print(
                f"{antennas} x {users}, {modulation}, {snr_db} dB: {ber(trials, snr_db, name, {}):.3e} with "
                f"the defaults, {min(table[-1]):.3e} with {spelt(name, tried[np.argmin(table[-1])])}",
                flush=True,
            )
        print(f"least product of the BERs: {spelt(name, points[np.log(table).sum(axis=0).argmin()])}\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        antennas, users, modulation, snr_db = sys.argv[1:]
        main([(int(antennas), int(users), modulation, float(snr_db))])
    else:
        main(SYSTEMS)
