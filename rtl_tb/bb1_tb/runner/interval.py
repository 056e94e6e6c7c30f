"""The loss in MSE between two precoders on the same problems, and how far its average may be off."""

import math
from typing import NamedTuple

import numpy as np

_TAIL = 0.025
_UNSEEN = 10**0.1 - 1  # a problem that was not drawn may lose at least 1 dB


class Loss(NamedTuple):
    """In dB, with a 95% interval for the average over all problems of the kind."""

    db: float
    low: float
    high: float


def loss_of(mse: np.ndarray, reference: np.ndarray) -> Loss:
    """Of the mean MSE.

    Most problems lose nothing and a few lose much, so a normal interval would be far too short, and empty
    where no x differs. The losses and the gains are each taken as a sum of rare events instead.
    """
    total = float(reference.sum())
    excess = (mse - reference) / total
    unseen = _UNSEEN / len(reference)
    lost_low, lost, lost_high = _rare_sum(excess[excess > 0], unseen)
    won_low, won, won_high = _rare_sum(-excess[excess < 0], unseen)
    share = lost - won
    # The sum below the line is a sample too.
    scale = 2 * share * math.sqrt(len(reference)) * float((reference / total).std())
    down = math.hypot(lost - lost_low, won_high - won if won else 0, scale)
    up = math.hypot(lost_high - lost, won - won_low, scale)
    return Loss(decibels(1 + share), decibels(1 + share - down), decibels(1 + share + up))


def decibels(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf


def _rare_sum(terms: np.ndarray, unseen: float) -> tuple[float, float, float]:
    """The sum between its bounds: quantiles of gamma distributions with its mean and its variance.

    The upper one counts one more term, as large as the largest and at least `unseen`.
    """
    total, squares = float(terms.sum()), float(terms @ terms)
    more = float(terms.max(initial=unseen))
    low = _gamma_quantile(_TAIL, total, squares) if squares else 0.0
    return low, total, _gamma_quantile(1 - _TAIL, total + more, squares + more * more)


def _gamma_quantile(share: float, mean: float, variance: float) -> float:
    from scipy.special import gammaincinv  # slow to import, and only this level needs it

    return float(gammaincinv(mean * mean / variance, share)) * variance / mean
