"""Take out the antennas that make leaves tie, since a search would have to visit all of those leaves."""

import math
import sys
from collections.abc import Callable

import numpy as np

from bb1.channels.problems import Problems

_DEAD = 2.0**-50  # of the largest gain: such an antenna changes no MSE that a double can hold
_NULL = 2.0**-42  # of each user's largest gain: what rounding leaves of a pattern's null
_SAME = 2.0**-34  # of a gain: what rounding leaves between the equal columns of a steering matrix
_HUGE = 2.0**1000  # a gain that could overflow if it stood for many antennas
_QUARTER_TURNS = (1, 1j, -1, -1j)


def without_ties(one: Problems) -> tuple[Problems, Callable[[np.ndarray], np.ndarray]]:
    """A problem with the same least MSE, and the function that turns its x into one for the given problem.

    Dead antennas are dropped. Of antennas with equal columns only the sum matters, and stand-ins with
    1, 2, 4, ... times their gain reach the same sums. Columns that differ by a quarter turn count as equal,
    since the DACs can undo that turn.
    """
    H = one.H[0]
    antennas, sizes = H.shape[1], _size(H)
    gains, user_gains = sizes.max(axis=0), sizes.max(axis=1, keepdims=True)
    live = (gains > _DEAD * gains.max()) & (sizes > _NULL * user_gains).any(axis=0)
    may_have_twin = live & (gains < _HUGE) & _has_close_neighbour(gains)
    if not live.any() or (live.all() and not may_have_twin.any()):
        return one, lambda x: x

    groups, turns = _equal_columns(H, live, may_have_twin, _SAME * np.minimum(gains, user_gains))
    teams = [group[2**k - 1 : 2 ** (k + 1) - 1] for group in groups for k in range(len(group).bit_length())]
    columns = np.stack([H[:, team[0]] * turns[team[0]] * len(team) for team in teams], axis=1)
    # x has unit norm, so fewer antennas send more each, and the noise must rise to match.
    n0 = min(float(one.n0[0]) * (antennas / len(teams)), sys.float_info.max)

    def restore(x: np.ndarray) -> np.ndarray:
        signs = np.full(antennas, 1 + 1j)
        for team, symbol in zip(teams, np.sign(x.view(float)).view(complex), strict=True):
            signs[team] = symbol * turns[team]
        return signs / math.sqrt(2 * antennas)

    return Problems(columns[None], one.s, np.array([n0])), restore


def _size(values: np.ndarray) -> np.ndarray:
    """The larger part of each number. A quarter turn keeps it, and it cannot overflow."""
    return np.maximum(abs(values.real), abs(values.imag))


def _has_close_neighbour(gains: np.ndarray) -> np.ndarray:
    """Only such antennas need be compared, and a channel that fades has none."""
    order = np.argsort(gains)
    close = np.diff(gains[order]) <= _SAME * gains[order[1:]]
    found = np.zeros(len(gains), bool)
    found[order[1:][close]] = found[order[:-1][close]] = True
    return found


def _equal_columns(
    H: np.ndarray, live: np.ndarray, may_have_twin: np.ndarray, tolerance: np.ndarray
) -> tuple[list[list[int]], np.ndarray]:
    """The live antennas in groups, and the turn that makes each one's column that of its group's first."""
    groups, turns = [], np.ones(len(live), complex)
    ungrouped = live.copy()
    for first in np.flatnonzero(live).tolist():
        if not ungrouped[first]:
            continue
        group, ungrouped[first] = [first], False
        for turn in _QUARTER_TURNS if may_have_twin[first] else ():
            others = np.flatnonzero(ungrouped & may_have_twin)
            distance = _size(H[:, others] * turn - H[:, [first]])
            twins = others[(distance <= tolerance[:, [first]]).all(axis=0)]
            turns[twins], ungrouped[twins] = turn, False
            group += twins.tolist()
        groups.append(group)
    return groups, turns
