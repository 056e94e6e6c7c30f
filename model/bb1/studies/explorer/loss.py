"""The loss in dB between two BER curves of the same draws, and its confidence interval."""

import math
from dataclasses import dataclass

import numpy as np

from bb1.studies.sweeps.gaps import crossing, sensitivity
from bb1.studies.sweeps.tally import Moments

Pair = tuple[float, float]

_Z = 1.96
_RUINED = 0.5  # the BER of a draw whose vector is no better than a guess


@dataclass(frozen=True)
class Loss:
    """The extra SNR that a profile needs. What the draws do not settle is infinite."""

    db: float
    low: float
    high: float
    trials: int
    reference_db: float  # where floating point reaches the target
    note: str = ""  # why `db` or `high` is infinite

    def __str__(self) -> str:
        if math.isinf(self.db):
            return self.note
        if math.isinf(self.high):
            return f"{self.db:.3f} dB, with no upper limit: {self.note}"
        return f"{self.db:.3f} dB (95% interval {self.low:.3f} to {self.high:.3f})"


def unmeasured(reason: str) -> Loss:
    return Loss(math.inf, -math.inf, math.inf, 0, math.nan, f"not measured: {reason}")


def paired_loss(rates: Moments, reference: Pair, own: Pair, target: float, rare: float) -> Loss:
    """From four BERs of each draw: floating point's at the SNRs `reference`, and the profile's at `own`.

    Each pair of means must enclose the target. The loss is a smooth function of the four means, so its
    variance follows from their covariance, in which the luck of the channels cancels. The upper end also
    allows for draws that the profile ruins and that are too rare to show among `rare` trials.
    """
    first, first_weights = _crossing(reference, rates.mean[:2], target)
    second, second_weights = _crossing(own, rates.mean[2:], target)
    db, margin = second - first, rates.margin(np.concatenate([-first_weights, second_weights]))
    if not (_falls(rates, 0) and _falls(rates, 2)):
        note = "the BER is too flat at the target for these trials, as on an error floor"
        return Loss(db, -math.inf, math.inf, rates.count, first, note)
    # Wilson's score interval: were the true loss higher by x through ruined draws, each worth `jump`, its
    # variance would be higher by x * jump. The upper end solves x^2 = margin^2 + z^2 * x * jump.
    jump = _RUINED * float(second_weights.sum()) / rare
    half = _Z * _Z * jump / 2
    return Loss(db, db - margin, db + half + math.hypot(half, margin), rates.count, first)


def least_upper_end(trials: int, target: float, slope: float) -> float:
    """What `paired_loss` gives a profile that loses nothing, where ln BER falls by `slope` in each dB."""
    return (_Z * _Z * _RUINED) / (trials * target * slope)


def _crossing(snrs: Pair, rates: np.ndarray, target: float) -> tuple[float, np.ndarray]:
    """The SNR at the target, and its derivative by each of the two rates."""
    snr = crossing(snrs, rates.tolist(), target)
    if snr is None:
        raise ValueError(f"{rates} do not enclose {target}")
    return snr, sensitivity(snrs, rates, snr)


def _falls(rates: Moments, first: int) -> bool:
    """Whether a curve's slope is known to half of itself. The loss is inversely proportional to it."""
    above, below = rates.mean[first : first + 2]
    weights = np.zeros(4)
    weights[first : first + 2] = 1 / above, -1 / below
    return 2 * rates.margin(weights) < math.log(above / below)
