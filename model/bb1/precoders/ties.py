"""Take out the antennas that make leaves tie, since a search would have to visit all of those leaves."""

import math
import sys
from collections.abc import Callable

import numpy as np

from bb1.channels.problems import Problems

_DEAD = 2.0**-50  # of the largest gain: such an antenna changes no MSE that a double can hold
_HUGE = 2.0**1000  # a gain that could overflow if it stood for many antennas


def without_ties(one: Problems) -> tuple[Problems, Callable[[np.ndarray], np.ndarray]]:
    """A problem with the same least MSE, and the function that turns its x into one for the given problem.

    Dead antennas are dropped. Of antennas with equal columns only the sum matters, and stand-ins with
    1, 2, 4, ... times their gain reach the same sums.
    """
    H = one.H[0]
    antennas, gains = H.shape[1], np.maximum(abs(H.real), abs(H.imag)).max(axis=0)
    ordered = np.sort(gains)
    if not ordered[-1] or (ordered[0] > _DEAD * ordered[-1] and (ordered[1:] != ordered[:-1]).all()):
        return one, lambda x: x

    equal: dict[bytes | int, list[int]] = {}
    for b in np.flatnonzero(gains > _DEAD * ordered[-1]).tolist():
        equal.setdefault((H[:, b] + 0).tobytes() if gains[b] < _HUGE else b, []).append(b)
    teams = [
        same[2**k - 1 : 2 ** (k + 1) - 1] for same in equal.values() for k in range(len(same).bit_length())
    ]
    columns = np.stack([H[:, team[0]] * len(team) for team in teams], axis=1)
    # x has unit norm, so fewer antennas send more each, and the noise must rise to match.
    n0 = min(float(one.n0[0]) * (antennas / len(teams)), sys.float_info.max)

    def restore(x: np.ndarray) -> np.ndarray:
        signs = np.full(antennas, 1 + 1j)
        for team, symbol in zip(teams, np.sign(x.view(float)).view(complex), strict=True):
            signs[team] = symbol
        return signs / math.sqrt(2 * antennas)

    return Problems(columns[None], one.s, np.array([n0])), restore
