"""Symbols as the integers of a profile's constellation, for `beta = "channel"`."""

import math

import numpy as np

from bb1.spec.profile import LARGEST_PART
from bb1.support.errors import InputError
from bb1.support.jit import inlined, jit

_TOLERANCE = 2e-3  # of the largest part, so that symbols that were typed with three digits are found


def part_energy(modulation: str) -> float:
    """The mean square of a real or an imaginary part of the integers."""
    if modulation == "bpsk":
        return 0.5  # the imaginary part is 0
    side = LARGEST_PART[modulation] + 1
    return ((side * side) - 1) / 3


def integer_symbols(s: np.ndarray, modulation: str) -> tuple[np.ndarray, np.ndarray]:
    """The integers of (N, U) symbols as (N, 2U), the real parts first, and the scale of each vector."""
    integers, scale = _found(s, modulation)
    if not scale.all():
        raise InputError(_refusal(s[np.argmin(scale)], modulation))
    return integers, scale


def _found(s: np.ndarray, modulation: str) -> tuple[np.ndarray, np.ndarray]:
    """The scale is 1 for a vector of integers, less for one at unit mean energy, and 0 for any other."""
    integers, scale = np.empty((len(s), 2 * s.shape[1]), np.int32), np.zeros(len(s))
    for step in (1 / math.sqrt(2 * part_energy(modulation)), 1.0):
        if not scale.all():
            _try_grid(s, step, LARGEST_PART[modulation], modulation == "bpsk", integers, scale)
    return integers, scale


@inlined
def _nearest_odd(value: float, corner: float) -> float:
    return min(max((2 * np.floor(value / 2)) + 1, -corner), corner)


@jit
def _try_grid(
    s: np.ndarray, step: float, corner: int, is_real: bool, integers: np.ndarray, scale: np.ndarray
) -> None:
    """Of the vectors that have no scale yet, give `step` to those that lie on its grid."""
    users, gain = s.shape[1], 1 / step
    for k in range(len(s)):
        if scale[k]:
            continue
        furthest = 0.0
        for u in range(users):
            re, im = s[k, u].real * gain, s[k, u].imag * gain
            whole_re = _nearest_odd(re, float(corner))
            whole_im = 0.0 if is_real else _nearest_odd(im, float(corner))
            furthest = max(furthest, max(abs(re - whole_re), abs(im - whole_im)))
            integers[k, u], integers[k, np.uint64(users + u)] = whole_re, whole_im
        if furthest <= _TOLERANCE * corner:
            scale[k] = step


def _refusal(vector: np.ndarray, modulation: str) -> str:
    shown = ", ".join(f"{symbol:.3g}" for symbol in vector[:4]) + (", ..." if len(vector) > 4 else "")
    fitting = [other for other in LARGEST_PART if _found(vector[None], other)[1][0]]
    advice = f'set modulation = "{fitting[0]}"' if fitting else f"it may be one of {', '.join(LARGEST_PART)}"
    return (
        f"the symbols {shown} are not {modulation}, at unit mean energy or as its odd integers. "
        f'With beta = "channel" they must be of the profile\'s modulation: {advice}'
    )
