"""Print the loss and cycles of the built-in profiles, by the method of `bb1 explore`, with Rayleigh fading.

    python scripts/profile_figures.py [SCALE] [--only NAME]... [--jobs N]

SCALE multiplies the numbers of trials. The loss is at a BER of 1e-3. Cycles are the model's, at 10 dB.
`saturated` is the number of those searches that raised the flag, and `saturated_at_target` the number among
as many searches at the SNR where floating point meets the target.
"""

import bisect
import dataclasses
import functools
import tempfile
from pathlib import Path
from typing import NamedTuple

import click

from bb1 import Profile, load_profile
from bb1.channels.scenario import Scenario
from bb1.studies.explorer.loss import Loss
from bb1.studies.explorer.meter import Goal, Meter, Unmet, calibrated
from bb1.studies.sweeps.runner import open_sweep
from bb1.studies.sweeps.table import Row, to_text

BUDGETS = [nodes << shift for shift in range(10, 15) for nodes in (2, 3)]


class System(NamedTuple):
    profile: str
    users: int = 3
    loss_trials: int = 100_000
    cycle_trials: int = 100_000
    modulation: str = "qpsk"
    budget_db: float | None = None  # with the least of `BUDGETS` that holds this loss


SYSTEMS = {
    "fast": System("fast"),
    "paper": System("paper", cycle_trials=4_000),
    "small": System("small", users=1),  # four antennas have an error floor above 1e-3 with more users
    "stream": System("stream"),
    "stream-budget": System("stream", budget_db=0.1),
    "stream-16qam": System("stream", loss_trials=40_000, cycle_trials=10_000, modulation="16qam"),
}


def least_budget(meter: Meter, p: Profile, loss_db: float) -> tuple[Profile, Loss]:
    limited = [dataclasses.replace(p, node_budget=nodes) for nodes in BUDGETS]
    loss = functools.cache(lambda one: meter.loss(one, meter.goal.trials, reach_db=0))
    least = bisect.bisect_left(limited, True, key=lambda one: loss(one).high <= loss_db)
    if least == len(limited):
        raise Unmet(f"no node budget up to {BUDGETS[-1]} was shown to hold {loss_db} dB")
    return limited[least], loss(limited[least])


def figures(system: System, scale: float, jobs: int | None) -> Row:
    p, trials = load_profile(system.profile), round(scale * system.cycle_trials)
    scenario = Scenario(system.users, p.antennas, system.modulation)
    goal = Goal(1e-3, system.budget_db or 0.05, round(scale * system.loss_trials))
    with tempfile.TemporaryDirectory() as folder, open_sweep(Path(folder), "explore", {}, [], jobs) as sweep:
        meter = calibrated(sweep, scenario, goal, scenario.seed)
        if system.budget_db:
            p, loss = least_budget(meter, p, system.budget_db)
        else:
            loss = meter.loss(p, goal.trials, reach_db=2)
        effort = dataclasses.replace(meter, snr_db=10.0).effort(p, trials)
        at_target = meter.effort(p, trials)["saturated"].total if p.n_bits or p.a_bits else 0
    return {
        "B": p.antennas,
        "U": system.users,
        "node_budget": p.node_budget,
        "floating_snr_db": loss.reference_db,
        "loss_db": loss.db,
        "low": loss.low,
        "high": loss.high,
        "trials": loss.trials,
        "cycles_mean": effort["cycles"].mean,
        "cycles_p99": effort["cycles"].percentile(99),
        "budget_hits": effort["budget_hit"].total,
        "saturated": effort["saturated"].total,
        "saturated_at_target": at_target,
        "cycle_trials": trials,
    }


@click.command(help=__doc__)
@click.argument("scale", type=float, default=1.0)
@click.option("--only", multiple=True, type=click.Choice(list(SYSTEMS)))
@click.option("--jobs", type=int)
def main(scale: float, only: tuple[str, ...], jobs: int | None) -> None:
    rows = [{"system": name, **figures(SYSTEMS[name], scale, jobs)} for name in only or SYSTEMS]
    print(to_text(rows, list(rows[0])))


if __name__ == "__main__":
    main()
