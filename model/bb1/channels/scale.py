"""A channel's power, and its removal.

Only IEEE + * / and sqrt touch the numbers, in a fixed order, so that every machine gets the same bytes.
"""

import math
from collections.abc import Iterator

import numpy as np


def normalize_rows(H: np.ndarray) -> None:
    """Scale each user's row to unit mean power per antenna, in place. A zero row stays zero."""
    for rows in _blocks(H):
        peak = np.abs(rows).max(axis=1, keepdims=True)
        with np.errstate(under="ignore"):
            rows /= np.where(peak > 0, peak, 1.0)  # so that the squares neither overflow nor all vanish
            # cumsum adds from left to right; sum's order is NumPy's to choose.
            power = np.cumsum(rows * rows, axis=1)[:, -1:] / H.shape[2]
            rows /= np.where(peak > 0, np.sqrt(power), 1.0)


def power_db(H: np.ndarray) -> float:
    """The mean of |h|² in dB. It serves messages only."""
    peak = max(float(np.abs(rows).max()) for rows in _blocks(H))
    if peak == 0:
        return -math.inf
    with np.errstate(under="ignore"):
        total = sum(float(np.square(rows / peak).sum()) for rows in _blocks(H))
    return 20 * math.log10(peak) + 10 * math.log10(total / H.size)


def unit_power(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each values[k] scaled to a mean power of 1 unless it is all zero, and what it was divided by."""
    parts = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    peak = np.abs(parts).max(axis=1, keepdims=True)
    parts = parts / np.where(peak > 0, peak, 1.0)  # so that the squares stay in range
    rms = np.sqrt(2 * (parts * parts).mean(axis=1, keepdims=True))
    parts /= np.where(peak > 0, rms, 1.0)
    return parts.view(complex).reshape(values.shape), np.where(peak > 0, peak * rms, 1.0)[:, 0]


def _blocks(H: np.ndarray) -> Iterator[np.ndarray]:
    """Views of H's rows as re, im, re, im, ..., a few at a time to keep the temporaries small."""
    rows = H.view(np.float64).reshape(-1, 2 * H.shape[2])
    step = max(1, (1 << 18) // rows.shape[1])
    return (rows[start : start + step] for start in range(0, len(rows), step))
