"""What the users make of a precoded vector: each takes the point nearest to beta * (Hx + noise).

The "symbol" receiver knows the beta of each symbol vector, as in the paper. No real one can: it learns one
gain for each channel, from pilots, which the "channel" receiver stands for.

The noise is averaged in closed form for every constellation, so none is ever drawn.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, owens_t

from bb1.channels.modulation import constellation
from bb1.channels.problems import Problems, Result, evaluate
from bb1.channels.scenario import Trials
from bb1.spec.profile import Profile
from bb1.studies.sweeps.tally import Moments

# With fewer effective trials than this behind a mean, its sample variance says little.
_FEW_TRIALS = 10


class Errors(NamedTuple):
    """One value per trial, the mean over its symbol vectors: only different channels are independent.

    The rates are means over the users, and the MSE is their sum.
    """

    ber: np.ndarray
    ser: np.ndarray
    mse: np.ndarray


def expected_errors(trials: Trials, x: np.ndarray, beta: np.ndarray, n0: float) -> Errors:
    """On the true channel, with a beta that was worked out from the estimate.

    `beta` is that of each symbol vector, and the channel receiver does not get it.
    """
    if trials.receiver == "channel":
        beta = channel_beta(trials, x, n0)
    points, y = constellation(trials.modulation), np.einsum("nub,nb->nu", trials.H, x)
    sigma, gain = math.sqrt(n0 / 2), beta[:, None]
    if len(points) == 8:
        wrong_bits, ser = _psk8(y / sigma, trials.s)
    else:
        wrong_bits, ser = _axis(y.real, trials.s.real, points.real, gain, sigma)
        if points.imag.any():
            more_bits, other = _axis(y.imag, trials.s.imag, points.imag, gain, sigma)
            wrong_bits, ser = wrong_bits + more_bits, ser + other - ser * other
    mse = (np.abs(trials.s - gain * y) ** 2 + (gain * math.sqrt(n0)) ** 2).sum(axis=1)
    by_vector = (wrong_bits.mean(axis=1) / math.log2(len(points)), ser.mean(axis=1), mse)
    return Errors(*(trials.by_trial(values).mean(axis=1) for values in by_vector))


def symbol_beta(precoder: object, given: Problems, result: Result) -> np.ndarray:
    """The beta of each symbol vector, also where the result holds only that of its channel."""
    if isinstance(precoder, Profile) and precoder.beta == "channel":
        return evaluate(given, result.x, flip=False)[1]
    return result.beta


def channel_beta(trials: Trials, x: np.ndarray, n0: float) -> np.ndarray:
    """For each row, the one beta that gives the least MSE over all the symbol vectors of its channel."""
    y = trials.by_trial(np.einsum("nub,nb->nu", trials.estimate, x))
    # In units of the largest amplitude, so that no square leaves the range of a double.
    unit = np.maximum(np.abs(y).max(axis=(1, 2)), math.sqrt(n0))
    y = y / unit[:, None, None]
    match = (y.conj() * trials.by_trial(trials.s)).real.mean(axis=(1, 2))
    power = (np.abs(y) ** 2).mean(axis=(1, 2)) + (math.sqrt(n0) / unit) ** 2
    return np.repeat(np.maximum(match, 0) / power / unit, trials.symbols_per_channel)


def resolved(rate: Moments) -> bool:
    """Whether enough trials contribute to a mean error rate: (sum p)^2 / sum p^2 counts them."""
    mean = rate.mean.item()
    return (rate.count * mean) ** 2 > _FEW_TRIALS * (rate.scatter.item() + rate.count * mean * mean)


def rate_interval(rate: Moments) -> tuple[float, float, float]:
    """An error rate and its 95% confidence interval.

    A mean that rests on a few trials gets only an upper limit, which allows for worse trials that were not
    drawn: their chance is below 3 / count.
    """
    mean, low, high = rate.interval()
    return (mean, low, min(high, 1.0)) if resolved(rate) else (mean, 0.0, min(high + 3 / rate.count, 1.0))


def _axis(
    y: np.ndarray, sent: np.ndarray, parts: np.ndarray, gain: np.ndarray, sigma: float
) -> tuple[np.ndarray, np.ndarray]:
    """The expected wrong bits on one Gray-labelled axis, and the chance of a wrong level."""
    levels = np.unique(parts)
    place = np.searchsorted(levels, sent)
    wrong_bits, wrong = np.zeros(y.shape), np.zeros(y.shape)

    def distance(position: int) -> np.ndarray:
        differing = position ^ place
        return np.bitwise_count(differing ^ (differing >> 1)).astype(float)

    # Summing the tails beyond each threshold, outward from the level sent, keeps tiny rates accurate.
    for k, threshold in enumerate((levels[:-1] + levels[1:]) / 2):
        outward = np.where(place <= k, 1.0, -1.0)
        with np.errstate(divide="ignore", over="ignore"):
            beyond = ndtr(outward * (y - (threshold / gain if threshold else 0.0)) / sigma)
        wrong_bits += beyond * outward * (distance(k + 1) - distance(k))
        wrong += beyond * ((place == k) | (place == k + 1))
    return wrong_bits, wrong


def _psk8(y: np.ndarray, sent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The expected wrong bits and the chance of a wrong sector, for y in units of the noise's deviation."""

    def crossing(degrees: float) -> np.ndarray:
        """The chance of landing across the line at this angle from the point sent."""
        turn = np.exp(-1j * math.radians(degrees))
        return ndtr(-np.sign((sent * turn).imag) * (y * turn).imag)

    # Two Gray bits each name a half-plane. The third is the XOR of two more, whose noises are independent.
    first, second = crossing(22.5), crossing(112.5)
    wrong_bits = crossing(67.5) + crossing(157.5) + first + second - 2 * first * second

    # The sector is where two correlated Gaussians stay above -h and -k: Owen's form of that chance.
    edge, correlation, ahead = np.exp(1j * math.pi / 8), -math.sqrt(0.5), y * sent.conj()
    h, k = (np.where(side == 0, 1e-100, side) for side in ((ahead * edge).imag, -(ahead / edge).imag))
    wrong = np.where((h < 0) != (k < 0), 0.5, 0.0)
    for near, far in ((h, k), (k, h)):
        with np.errstate(over="ignore"):
            wrong += ndtr(-near) / 2 + owens_t(near, (far / near - correlation) / math.sqrt(0.5))
    return wrong_bits, np.clip(wrong, 0, 1)
