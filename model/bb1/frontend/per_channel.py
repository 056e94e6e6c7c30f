"""What the front ends share that treat a channel once for all its symbol vectors."""

import math
from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems, exponent, largest
from bb1.frontend.factor import LEAST_NOISE
from bb1.spec.chip_words import Channels
from bb1.spec.tables import Batch
from bb1.support.jit import jit


class ChannelTables(NamedTuple):
    """N problems, quantized."""

    tables: Batch
    order: np.ndarray  # (N, 2B): the coordinate of each level
    frac: np.ndarray  # (N, 2): the fraction bits of R and of v
    r_overflows: np.ndarray  # (N,)
    v_overflows: np.ndarray  # (N,): with those of M
    beta: np.ndarray  # (N,)
    imprecise: np.ndarray  # (N,) bool: the flag of the factorization on chip
    sent: Channels | None = None  # the words that it took

    def take(self, which: np.ndarray) -> "ChannelTables":
        tables, *arrays, sent = self
        taken = (values[which] for values in arrays)
        return ChannelTables._make((tables.take(which), *taken, sent and sent.take(which)))


def new_channels(given: Problems) -> np.ndarray:
    """Whether each problem has another H or N0 than the one before it."""
    new = np.ones(len(given.n0), bool)
    new[1:] = given.n0[1:] != given.n0[:-1]
    if not given.shares_h:
        new[1:] |= (given.H[1:] != given.H[:-1]).any(axis=(1, 2))
    return new


def distinct_channels(given: Problems) -> tuple[np.ndarray, Problems]:
    """The number of each problem's channel, and the first problem of each channel."""
    firsts = np.flatnonzero(new_channels(given))
    return np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(given.n0))), given.take(firsts)


@jit
def near_one(H: np.ndarray, n0: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """H times 2^frac, and at that scale U * N0 and the mean of |H|^2. The last result is frac."""
    count, users, antennas = H.shape
    scaled, frac = np.empty_like(H), np.empty(count, np.int64)
    noise, power = np.empty(count), np.zeros(count)
    for k in range(count):
        amplitude = math.sqrt(users) * math.sqrt(n0[k])
        frac[k] = -exponent(max(largest(H[k]), amplitude))
        scale = math.ldexp(1.0, frac[k])
        amplitude = max(amplitude * scale, LEAST_NOISE)
        noise[k] = amplitude * amplitude
        for u in range(users):
            for b in range(antennas):
                re, im = H[k, u, b].real * scale, H[k, u, b].imag * scale
                scaled[k, u, b] = complex(re, im)
                power[k] += (re * re) + (im * im)
        power[k] /= users * antennas
    return scaled, noise, power, frac
