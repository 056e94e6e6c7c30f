"""The loading d and the drive of `beta = "channel"`, where the profile leaves them on "auto".

`noise` is U * N0, and `power` is the mean of |H|^2, with an entry for each problem.
"""

import numpy as np

from bb1.spec.profile import Profile

_LEAST_LOADING = 2.0**-40  # of the power: below it, rounding errors would decide the gain


def loading_of(p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    if p.loading_factor:
        return np.maximum(p.loading_factor * noise, _LEAST_LOADING * power)
    return np.maximum(3 * noise, 0.1 * users * power)


def drive_of(p: Profile, users: int, noise: np.ndarray, power: np.ndarray) -> np.ndarray:
    return np.full(len(noise), p.drive or (0.78 if p.modulation in ("bpsk", "qpsk") else 0.6))
