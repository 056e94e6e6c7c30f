"""Transmit alphabets: symmetric, of constant modulus, and by default the 1-bit one."""

import re
from typing import Any

import numpy as np

from bb1.channels.modulation import constellation
from bb1.support.errors import InputError, unknown

_MAX_POINTS = 64
_TOLERANCE = 1e-6  # passes single precision


def transmit_alphabet(given: Any) -> np.ndarray:
    """Points of modulus 1, whose second half is the first half negated."""
    points = _named(given) if isinstance(given, str) else _listed(given)
    half: list[complex] = []
    for point in points:
        if np.abs(points + point).min() > _TOLERANCE:
            raise InputError(f"the alphabet must be symmetric, but lacks the negative of {point:.4g}")
        if all(min(abs(point - kept), abs(point + kept)) > _TOLERANCE for kept in half):
            half.append(point)
    return np.array(half + [-point for point in half], complex)


def one_bit(z: np.ndarray) -> np.ndarray:
    """The nearest unit-norm 1-bit vector to each row. A zero counts as positive."""
    signs = np.where(z.real < 0, -1.0, 1.0) + 1j * np.where(z.imag < 0, -1.0, 1.0)
    return signs / np.sqrt(2 * z.shape[-1])


def _named(name: str) -> np.ndarray:
    plain = name.lower().replace("-", "")
    if plain in ("bpsk", "qpsk", "4psk", "8psk"):
        return constellation(plain.replace("4", "q"))
    if not re.fullmatch(r"[0-9]{1,9}psk", plain):
        raise unknown("constant-modulus alphabet", name, ("bpsk", "qpsk", "8psk", "16psk"))
    size = int(plain.removesuffix("psk"))
    _check_size(size)
    return np.exp(2j * np.pi * np.arange(size) / size)


def _listed(given: Any) -> np.ndarray:
    try:
        points = np.asarray(given, complex)
    except (ValueError, TypeError, OverflowError):
        points = np.array(np.nan)
    if points.ndim != 1 or not np.isfinite(points).all():
        raise InputError('an alphabet is a name such as "8psk", or a list of finite complex points')
    _check_size(len(points))
    moduli = np.abs(points)
    if moduli.min() <= (1 - _TOLERANCE) * moduli.max():
        raise InputError(
            f"the alphabet must have one modulus above 0, but has {moduli.min():.7g} to {moduli.max():.7g}"
        )
    return points / moduli


def _check_size(size: int) -> None:
    if not 2 <= size <= _MAX_POINTS:
        raise InputError(f"an alphabet has 2 to {_MAX_POINTS} points, not {size}")
