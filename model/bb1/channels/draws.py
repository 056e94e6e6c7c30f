"""Seeded draws that are the same on every machine.

Trial k of a stream depends on the seed, the stream's name and k alone, however the trials are split up. Only
integer operations and correctly rounded IEEE ones are used: no NumPy generator and no libm.
"""

import decimal
import hashlib
import math

import numpy as np

from bb1.support.errors import InputError
from bb1.support.jit import inlined, jit

SPLITMIX_STEP = np.uint64(0x9E3779B97F4A7C15)


def gaussians(seed: int, stream: str, first: int, count: int, shape: tuple[int, ...]) -> np.ndarray:
    """Circular Gaussians of unit variance for trials first..first + count, shaped (count, *shape)."""
    out = np.empty((count, math.prod(shape)), complex)
    _fill_gaussians(_states(seed, stream, first, count), out)
    return out.reshape(count, *shape)


def integers(seed: int, stream: str, first: int, count: int, length: int, below: int) -> np.ndarray:
    """Integers in 0..below - 1 for trials first..first + count, shaped (count, length)."""
    states = _states(seed, stream, first, count)[:, None] + SPLITMIX_STEP * np.arange(
        1, length + 1, dtype=np.uint64
    )
    return (_scramble(states) % np.uint64(below)).astype(np.int64)


def noise_variance(snr_db: float) -> float:
    """N0 = 1 / SNR."""
    if not -300 <= snr_db <= 300:
        raise InputError(f"an SNR of {snr_db} dB is outside -300 to 300 dB")
    context = decimal.Context(prec=40)
    return float(context.power(10, context.divide(decimal.Decimal(-float(snr_db)), 10)))


def _states(seed: int, stream: str, first: int, count: int) -> np.ndarray:
    key = np.uint64(int.from_bytes(hashlib.sha256(f"{seed}/{stream}".encode()).digest()[:8], "big"))
    return _scramble(key + SPLITMIX_STEP * np.arange(first, first + count, dtype=np.uint64))


def _scramble(z: np.ndarray) -> np.ndarray:
    """The output function of SplitMix64."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


scramble_one = inlined(_scramble)


@inlined
def _log(value: float) -> float:
    """ln m = 2 atanh((m - 1) / (m + 1)), with m in [1/sqrt(2), sqrt(2))."""
    mantissa, exponent = math.frexp(value)
    if mantissa < 0.7071067811865476:
        mantissa, exponent = 2 * mantissa, exponent - 1
    ratio = (mantissa - 1) / (mantissa + 1)
    series = 0.0
    for odd in range(21, 0, -2):
        series = series * ratio * ratio + 1 / odd
    return 2 * ratio * series + exponent * 0.6931471805599453


@jit
def _fill_gaussians(states: np.ndarray, out: np.ndarray) -> None:
    """Marsaglia's polar method."""
    for trial in range(len(states)):
        state, filled = states[trial], 0
        while filled < out.shape[1]:
            re = np.int64(scramble_one(state + SPLITMIX_STEP)) * 2.0**-63
            state += SPLITMIX_STEP + SPLITMIX_STEP
            im = np.int64(scramble_one(state)) * 2.0**-63
            power = re * re + im * im
            if 0 < power < 1:
                scale = math.sqrt(-_log(power) / power)
                out[trial, filled] = complex(re * scale, im * scale)
                filled += 1
