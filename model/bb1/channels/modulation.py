"""Data constellations: unit mean energy, Gray-labelled, indexed by label."""

import math

import numpy as np

from bb1.support.errors import unknown

MODULATIONS = ("bpsk", "qpsk", "8psk", "16qam", "64qam")


def constellation(name: str) -> np.ndarray:
    """The points. Of a QAM label, the high half of the bits selects the real part."""
    plain = name.lower().replace("-", "")
    if plain not in MODULATIONS:
        raise unknown("modulation", name, MODULATIONS)
    if plain == "bpsk":
        return _gray([-1 + 0j, 1 + 0j])
    if plain == "8psk":
        c = math.sqrt(0.5)
        return _gray(
            [1, complex(c, c), 1j, complex(-c, c), -1, complex(-c, -c), complex(0, -1), complex(c, -c)]
        )
    side = {"qpsk": 2, "16qam": 4, "64qam": 8}[plain]
    axis = _gray([step / math.sqrt(2 * (side * side - 1) / 3) for step in range(1 - side, side, 2)]).real
    return np.array([complex(re, im) for re in axis for im in axis])


def _gray(in_order: list[complex]) -> np.ndarray:
    points = np.zeros(len(in_order), complex)
    for position, point in enumerate(in_order):
        points[position ^ (position >> 1)] = point
    return points
