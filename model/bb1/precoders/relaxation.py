"""A lower bound on the MSE of every 1-bit vector, from the dual of the box relaxation.

In real numbers, with signs x and c = 2B * U * N0, the MSE is |s - beta A x|^2 + c beta^2. For any vector u,
u.s = u.(s - beta A x) + beta u.Ax, and |u.Ax| is at most the 1-norm of A^T u. So, by Cauchy-Schwarz,

    MSE >= (u.s)^2 / (|u|^2 + |A^T u|_1^2 / c).

The bound holds however well u is chosen, so the iteration that chooses it needs no care.
"""

import numpy as np

from bb1.channels.problems import Problems
from bb1.precoders.batch import normalized, unit_power

_ROUNDS = 10
_ROUNDING = 2.0**-40


def least_mse_bound(given: Problems) -> np.ndarray:
    H, s, n0, _ = normalized(given)
    _, users, antennas = H.shape
    A = np.block([[H.real, -H.imag], [H.imag, H.real]])
    target = np.concatenate([s.real, s.imag], axis=1)[:, :, None]
    trace = 2 * antennas * users * n0
    mean = np.maximum(n0, 1e-9 * antennas)[:, None, None] * users  # keeps the systems regular
    shares, best = np.ones((len(H), 1, 2 * antennas)), np.zeros(len(H))
    for _ in range(_ROUNDS):
        u = np.linalg.solve(np.eye(2 * users) + (A / (mean * shares)) @ A.mT, target)
        pull, power = abs(u.mT @ A), (u * u).sum(axis=(1, 2))
        reach = pull.sum(axis=(1, 2)) + _ROUNDING * antennas * np.sqrt(users * power) + 1e-100
        best = np.maximum(best, (u * target).sum(axis=(1, 2)) ** 2 / (power + reach * reach / trace + 1e-300))
        shares = pull * (2 * antennas / reach)[:, None, None] + 1e-4
    with np.errstate(over="ignore", invalid="ignore"):
        return np.fmax((best - _ROUNDING * users) * unit_power(given.s)[1] ** 2, 0)
