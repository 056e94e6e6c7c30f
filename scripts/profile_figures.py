"""Print the loss and cycles of each built-in profile: python scripts/profile_figures.py [SCALE]

SCALE multiplies the numbers of trials. The loss is that of `bb1 explore`, at a BER of 1e-3 with QPSK and
Rayleigh fading. Cycles are the bit-true model's, at 10 dB.
"""

import dataclasses
import sys
import tempfile
from pathlib import Path

from bb1 import load_profile
from bb1.channels.scenario import Scenario
from bb1.studies.explorer.meter import Goal, calibrated
from bb1.studies.sweeps.runner import open_sweep
from bb1.studies.sweeps.table import Row, to_text

LOSS_TRIALS = 100_000
# Name, users, and trials for cycles. Four antennas have an error floor above 1e-3 with more than one user.
SYSTEMS = (("fast", 3, 100_000), ("paper", 3, 4_000), ("small", 1, 100_000))


def figures(name: str, users: int, loss_trials: int, cycle_trials: int) -> Row:
    p = load_profile(name)
    scenario, goal = Scenario(users, p.antennas), Goal(1e-3, 0.05, loss_trials)
    with tempfile.TemporaryDirectory() as folder, open_sweep(Path(folder), "explore", {}, []) as sweep:
        meter = calibrated(sweep, scenario, goal, scenario.seed)
        loss = meter.loss(p, loss_trials, reach_db=2)
        cycles = dataclasses.replace(meter, snr_db=10.0).effort(p, cycle_trials)["cycles"]
    return {
        "profile": name,
        "B": p.antennas,
        "U": users,
        "floating_snr_db": loss.reference_db,
        "loss_db": loss.db,
        "low": loss.low,
        "high": loss.high,
        "trials": loss.trials,
        "cycles_mean": cycles.mean,
        "cycles_p99": cycles.percentile(99),
        "cycle_trials": cycles.count,
    }


if __name__ == "__main__":
    scale = float(sys.argv[1]) if sys.argv[1:] else 1.0
    rows = [
        figures(name, users, round(scale * LOSS_TRIALS), round(scale * trials))
        for name, users, trials in SYSTEMS
    ]
    print(to_text(rows, list(rows[0])))
