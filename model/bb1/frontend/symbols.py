"""Symbols as the integers of a profile's constellation, for `beta = "channel"`."""

import math

import numpy as np

from bb1.spec.profile import LARGEST_PART
from bb1.support.errors import InputError

_TOLERANCE = 2e-3  # of the largest part, so that symbols that were typed with three digits are found


def part_energy(modulation: str) -> float:
    """The mean square of a real or an imaginary part of the integers."""
    if modulation == "bpsk":
        return 0.5  # the imaginary part is 0
    side = LARGEST_PART[modulation] + 1
    return ((side * side) - 1) / 3


def integer_symbols(s: np.ndarray, modulation: str) -> tuple[np.ndarray, np.ndarray]:
    """The integers of (N, U) symbols, and for each vector the scale at which it was given."""
    scale = _scales(s, modulation)
    if not scale.all():
        raise InputError(_refusal(s[np.argmin(scale)], modulation))
    return np.rint(s / scale[:, None]), scale


def _scales(s: np.ndarray, modulation: str) -> np.ndarray:
    """1 for a vector of integers, less for one at unit mean energy, and 0 for any other."""
    unit = 1 / math.sqrt(2 * part_energy(modulation))
    scale = np.where(_on_grid(s, unit, modulation), unit, 0.0)
    if not scale.all():
        scale[_on_grid(s, 1.0, modulation)] = 1.0
    return scale


def _on_grid(s: np.ndarray, step: float, modulation: str) -> np.ndarray:
    corner = LARGEST_PART[modulation]
    limit = (corner + 1) * step  # no point is that far out, and what is further must not overflow
    parts = np.clip(np.ascontiguousarray(s).view(float), -limit, limit) / step
    nearest = np.clip((2 * np.floor(parts / 2)) + 1, -corner, corner)  # the nearest odd integer
    if modulation == "bpsk":
        nearest[:, 1::2] = 0
    return (abs(parts - nearest) <= _TOLERANCE * corner).all(axis=1)


def _refusal(vector: np.ndarray, modulation: str) -> str:
    shown = ", ".join(f"{symbol:.3g}" for symbol in vector[:4]) + (", ..." if len(vector) > 4 else "")
    fitting = [other for other in LARGEST_PART if _scales(vector[None], other)[0]]
    advice = f'set modulation = "{fitting[0]}"' if fitting else f"it may be one of {', '.join(LARGEST_PART)}"
    return (
        f"the symbols {shown} are not {modulation}, at unit mean energy or as its odd integers. "
        f'With beta = "channel" they must be of the profile\'s modulation: {advice}'
    )
