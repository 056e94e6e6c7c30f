"""Measurements of a profile, made through the sweep runner. Each has a fixed number of trials."""

import dataclasses
import functools
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from bb1.channels.scenario import Scenario, Trials
from bb1.spec.profile import MAX_ANTENNAS, Profile, settings, since
from bb1.studies.explorer.loss import Loss, Pair, least_upper_end, paired_loss, unmeasured
from bb1.studies.explorer.measure import (
    BLOCK,
    effort,
    error_rates,
    has_repeats,
    imprecise_channels,
    takes_shortcut,
)
from bb1.studies.sweeps.gaps import crossing
from bb1.studies.sweeps.receiver import rate_interval
from bb1.studies.sweeps.runner import Point, Sweep, block_size
from bb1.studies.sweeps.tally import Moments, Tally
from bb1.support.errors import InputError

# BERs are measured on rungs 1 dB apart. Floating point meets the target this far above rung 0, so that it
# and a profile of small loss both cross between rungs 0 and 1.
_OFFSET_DB = 0.4
_SCAN_STEP_DB, _SCAN_SPAN_DB = 4, 40
_SLOW_BLOCK = 32  # for the bit-true model of the paper's bounds
_WANDER = 10  # rungs that floating point's crossing may move on other draws
HEADROOM_DB = 4  # above the SNR at which a chip may meet the target, it must still not raise `imprecise`

_Measure = Callable[[Profile, float, Trials], Tally]


class Unmet(Exception):
    """The goal cannot be met, or cannot be shown to be. The message says why."""


@dataclass(frozen=True)
class Goal:
    target_ber: float
    loss_db: float
    trials: int  # of a confirmation, or of a grid's point

    def share(self, divisor: int) -> int:
        """About trials / divisor, in whole blocks."""
        return min(self.trials, BLOCK * max(1, round(self.trials / divisor / BLOCK)))


def checked_goal(target_ber: float, loss_db: float, trials: int | None, grid: bool) -> Goal:
    if not 1e-9 <= target_ber <= 0.25:
        raise InputError(f"--target-ber must be from 1e-9 to 0.25, not {target_ber:g}")
    if not 0.001 <= loss_db <= 10:
        raise InputError(f"--loss-db must be from 0.001 to 10, not {loss_db:g}")
    # The allowance for rare draws is about 2 / (trials * target) dB, and must be a small part of the budget.
    wanted = round((50 if grid else 200) / min(target_ber, 0.01) * (0.1 / min(loss_db, 0.1 if grid else 1)))
    goal = Goal(target_ber, loss_db, trials or wanted)
    # No curve is steeper than that of a channel with no fading, whose BER is Q(x).
    x = -float(ndtri(target_ber))
    steepest = (math.log(10) / 20) * x * math.exp(-x * x / 2) / (math.sqrt(2 * math.pi) * target_ber)
    if not grid and least_upper_end(goal.trials, target_ber, steepest) > loss_db:
        raise InputError(_too_few(goal, steepest))
    return goal


def _too_few(goal: Goal, slope: float) -> str:
    least = least_upper_end(goal.trials, goal.target_ber, slope)
    enough = float(f"{4 * goal.trials * least / goal.loss_db:.1g}")
    return (
        f"with {goal.trials:,} trials, the allowance for rare draws takes at least {least:.2g} dB of the "
        f"{goal.loss_db:g} dB that may be lost at a BER of {goal.target_ber:g}: "
        f"give --trials {enough:.0f} or more, a higher --target-ber or a larger --loss-db"
    )


@dataclass(frozen=True)
class Meter:
    sweep: Sweep
    scenario: Scenario
    goal: Goal
    snr_db: float  # near where floating point meets the target. Cycles are counted here

    def reseeded(self, seed: int) -> "Meter":
        return dataclasses.replace(self, scenario=dataclasses.replace(self.scenario, seed=seed))

    def tally(self, measure: _Measure, p: Profile, trials: int, block: int = BLOCK) -> Tally:
        key = f"{measure.__name__} {_name(p)} {self.snr_db}"
        return self._run(key, functools.partial(measure, p, self.snr_db), trials, block)

    def effort(self, p: Profile, trials: int, measure: _Measure = effort) -> Tally:
        most = BLOCK if p.bound == "projection" or p.antennas < 8 else _SLOW_BLOCK
        return self.tally(measure, p, trials, min(max(trials // 4, 1), most))

    @property
    def top_snr_db(self) -> float:
        return round(self.snr_db + self.goal.loss_db + HEADROOM_DB, 1)

    def imprecise(self, p: Profile, trials: int, snr_db: float) -> int:
        """The channels for which a chip raises the flag."""
        at_snr = dataclasses.replace(self, snr_db=snr_db)
        return at_snr.tally(imprecise_channels, p, trials)["imprecise"].total

    def imprecision(self, p: Profile, trials: int) -> Loss | None:
        """What stands for the loss of a chip that raises the flag at the top SNR, where P is smallest."""
        if not (count := self.imprecise(p, trials, self.top_snr_db)):
            return None
        return unmeasured(
            f"{count:,} of {trials:,} channels raise the flag imprecise at {self.top_snr_db:g} dB"
        )

    def rates(self, columns: Sequence[tuple[Profile | None, float]], trials: int) -> Moments:
        key = "ber " + " ".join(f"{_name(p)} {snr}" for p, snr in columns)
        slow = any(p and p.bound != "projection" and not takes_shortcut(p) for p, _ in columns)
        measure = functools.partial(error_rates, columns, has_repeats(self.scenario))
        return self._run(key, measure, trials, _SLOW_BLOCK if slow else BLOCK)["ber"]

    def loss(self, p: Profile, trials: int, reach_db: float, near_db: float = 0.0) -> Loss:
        """Walk both curves along the rungs, from a loss of `near_db`, until each encloses the target.

        A profile that is still above the target `reach_db` past the budget has an infinite loss.
        """
        target, top = self.goal.target_ber, math.floor(self.goal.loss_db + reach_db + _OFFSET_DB)
        first, second = 0, math.floor(min(max(near_db + _OFFSET_DB, 0), top))
        while abs(first) <= _WANDER and second >= -_WANDER:
            reference, own = self.rungs(first), self.rungs(second)
            rates = self.rates([*((None, snr) for snr in reference), *((p, snr) for snr in own)], trials)
            moves = _move(rates.mean[:2], target), _move(rates.mean[2:], target)
            if moves == (0, 0):
                if not (rates.mean[1::2] > 0).all():
                    break
                return paired_loss(rates, reference, own, target, self.goal.trials)
            if moves == (0, 1) and second >= top:
                reached = crossing(reference, rates.mean[:2].tolist(), target) or reference[1]
                note = (
                    f"over {own[1] - reached:.1f} dB: the BER is still {rates.mean[3]:.1e} at {own[1]:g} dB"
                )
                return Loss(math.inf, own[1] - reached, math.inf, trials, reached, note)
            first, second = first + moves[0], min(second + moves[1], top)
        note = f"not measurable: on these draws the BER has no clear crossing near {self.snr_db:g} dB"
        return Loss(math.inf, -math.inf, math.inf, trials, math.nan, note)

    def rungs(self, low: int) -> Pair:
        return round(self.snr_db - _OFFSET_DB + low, 1), round(self.snr_db - _OFFSET_DB + low + 1, 1)

    def _run(self, key: str, measure: Callable[[Trials], Tally], trials: int, block: int) -> Tally:
        key, block = f"{self.scenario.seed} {trials} {key}", block_size(self.scenario, block)
        point = Point(key, self.scenario, measure, trials, block)
        return self.sweep.run([point], self.sweep.settings["command"])[0].tally


def calibrated(sweep: Sweep, scenario: Scenario, goal: Goal, seed: int) -> Meter:
    """A meter at the SNR where floating point meets the target, on the draws of this seed."""
    meter, target = Meter(sweep, scenario, goal, 0.0).reseeded(seed), goal.target_ber
    centre, step = _unit_gain_db(scenario), _SCAN_STEP_DB
    if scenario.antennas > MAX_ANTENNAS:
        # Each dB makes a large array's search several times longer, so the scan creeps up from below.
        centre, step = centre - round(10 * math.log10(scenario.antennas / scenario.users)), 1

    @functools.cache
    def rate(snr: int) -> float:
        # A glance is enough far from the target, and a search at high SNR is slow.
        for trials in (goal.share(512), goal.share(64), goal.share(16)):
            mean, low, high = rate_interval(meter.rates([(None, float(snr))], trials))
            if low > 1.5 * target or high < target / 1.5:
                break
        return mean

    snr, scanned = centre, []
    while rate(snr) < target and snr > centre - _SCAN_SPAN_DB:
        snr -= step
    if rate(snr) < target:
        raise Unmet(f"floating point is below a BER of {target:g} at every SNR down to {snr} dB")
    while rate(snr + step) >= target:
        snr += step
        scanned.append(f"{rate(snr):.1e} at {snr} dB")
        if snr >= centre + _SCAN_SPAN_DB:
            floor = ", an error floor" if rate(snr) > rate(snr - 2 * step) / 2 else ""
            raise Unmet(
                f"floating point itself does not reach a BER of {target:g} by {snr} dB: it has about "
                f"{', '.join(scanned[-5::2])}{floor}. There is no loss to measure at that BER"
            )
    while rate(snr + 1) >= target:
        snr += 1
    found = crossing([snr, snr + 1], [rate(snr), rate(snr + 1)], target)
    return dataclasses.replace(meter, snr_db=round(snr + 0.5 if found is None else found, 1))


def check_trials(meter: Meter) -> None:
    """With the slope of this system's own curve, say whether the trials can confirm the budget."""
    goal = meter.goal
    above, below = meter.rates([(None, snr) for snr in meter.rungs(0)], goal.share(16)).mean
    if above > below > 0:
        slope = math.log(above / below)
        share = least_upper_end(goal.trials, goal.target_ber, slope) / goal.loss_db
        if share > 1.25:  # the slope is not known well
            raise Unmet(_too_few(goal, slope))
        if share > 0.5:
            logging.getLogger("bb1").warning(_too_few(goal, slope))


def _unit_gain_db(scenario: Scenario) -> int:
    """The SNR that makes up for a file's path loss."""
    if scenario.channels is None or not scenario.channels.any():
        return 0
    gains = np.abs(scenario.channels)
    level = 20 * math.log10(gains.max()) + 10 * math.log10(np.mean((gains / gains.max()) ** 2))
    if abs(level) > 200:
        raise InputError(f"the channels' mean gain is {level:.0f} dB: scale them, or use --normalize")
    return -round(level)


def _move(rates: np.ndarray, target: float) -> int:
    """On the same draws a rung's BER never changes, so a walk never turns back."""
    return 1 if rates[1] >= target else -1 if rates[0] < target else 0


def _name(p: Profile | None) -> str:
    """A checkpoint's key. Settings newer than the first release show only where they are set."""
    if p is None:
        return "floating"
    return ",".join(str(value) if since(key) == 1 else f"{key}={value}" for key, value in settings(p).items())
