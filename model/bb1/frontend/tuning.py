"""The loading d and the drive of `beta = "channel"`, where the profile leaves them on "auto".

`noise` is U * N0, and `power` is the mean of |H|^2, with an entry for each problem.
"""

from typing import NamedTuple

import numpy as np

from bb1.frontend.symbols import part_energy
from bb1.spec.profile import Profile

_LEAST_LOADING = 2.0**-40  # of the power: below it, rounding errors would decide the gain
_LARGEST_SIGMA = 0.75  # the BER is above 0.1 there, and the rule was not fitted beyond


class Rule(NamedTuple):
    """Both settings rise with the noise. scripts/tune_drive.py fits the constants."""

    drive_floor: float
    drive_per_sigma: float
    drive_per_octave: float  # for each doubling of the antennas, from 32
    loading_floor: float
    loading_over_k: float  # a short list needs more steering
    loading_per_noise: float


RULES = {
    "bpsk": Rule(0.55, 1.3, 0.0, 0.07, 0.0, 2.8),
    "qpsk": Rule(0.625, 0.8, 0.0, 0.008, 0.27, 2.0),
    "16qam": Rule(0.48, 0.72, 0.012, 0.013, 0.08, 0.44),
    "64qam": Rule(0.47, 0.54, 0.034, 0.008, 0.02, 0.16),
}


def loading_of(p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    if p.loading_factor:
        return np.maximum(p.loading_factor * noise, _LEAST_LOADING * power)
    return ruled_loading(RULES[p.modulation], p, users, noise, power)


def drive_of(p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    if p.drive:
        return np.full(len(noise), p.drive)
    return ruled_drive(RULES[p.modulation], p, users, noise, power)


def ruled_loading(rule: Rule, p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    steering = (rule.loading_over_k * users / p.k_best) if p.k_best else 0
    floor = (rule.loading_floor * p.antennas) + steering
    return (floor * power) + (rule.loading_per_noise * part_energy(p.modulation) * noise)


def ruled_drive(rule: Rule, p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    """sigma is the noise at a user, in half the distance between two symbols, if the drive were 1."""
    signal = max(p.antennas - users, 1) * power
    disturbance = part_energy(p.modulation) * noise
    sigma = np.sqrt(disturbance / np.maximum(signal, disturbance / _LARGEST_SIGMA**2))
    octaves = p.antennas.bit_length() - 6
    return rule.drive_floor + (rule.drive_per_sigma * sigma) + (rule.drive_per_octave * octaves)
