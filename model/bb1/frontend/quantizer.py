"""Scale, round and saturate a table. Doubles hold the words, and every step on them is exact."""

import math

import numpy as np

from bb1.spec.profile import Profile
from bb1.spec.word_format import ROUNDINGS
from bb1.support.jit import inlined, jit

FLOOR, TOWARD_ZERO, HALF_UP, HALF_AWAY, HALF_EVEN = range(len(ROUNDINGS))


@inlined
def rounded(value: float, rounding: int) -> float:
    # The magnitude splits exactly. floor(value + 0.5) would round twice.
    whole = np.floor(abs(value))
    part = abs(value) - whole
    if rounding == HALF_EVEN:
        return np.rint(value) + 0.0
    away_from_zero = False
    if rounding == FLOOR:
        away_from_zero = value < 0 and part > 0
    elif rounding == HALF_UP:
        away_from_zero = part > 0.5 or (part == 0.5 and value > 0)
    elif rounding == HALF_AWAY:
        away_from_zero = part >= 0.5
    if away_from_zero:
        whole += 1
    return math.copysign(whole, value) + 0.0


@inlined
def _filling_shift(parts: np.ndarray, bits: int, rounding: int) -> int:
    """The largest power of two that leaves every rounded word in range."""
    low = high = 0.0
    for part in parts:
        low, high = min(low, part), max(high, part)
    top, shift = float(1 << (bits - 1)), bits - math.frexp(max(high, -low))[1]
    while (
        rounded(math.ldexp(high, shift), rounding) >= top or rounded(math.ldexp(low, shift), rounding) < -top
    ):
        shift -= 1
    return shift


@jit
def _filling_shifts(parts: np.ndarray, bits: int, rounding: int, shifts: np.ndarray) -> None:
    for k in range(len(parts)):
        shifts[k] = _filling_shift(parts[k], bits, rounding)


@jit
def round_to_words(
    parts: np.ndarray,
    bits: int,
    fill: bool,
    fixed_frac: int,
    rounding: int,
    wrap: bool,
    frac: np.ndarray,
    overflows: np.ndarray,
) -> None:
    """Turn each row of real `parts`, whose true value is parts / 2^frac, into words; update frac to match."""
    top = float(1 << (bits - 1))
    for k in range(len(parts)):
        row = parts[k]
        shift = _filling_shift(row, bits, rounding) if fill else fixed_frac - frac[k]
        frac[k] += shift
        # Past these shifts nothing changes but the risk of Inf, or of a negative part that vanishes.
        scale = math.ldexp(1.0, min(max(shift, -500), 900))
        for i in range(len(row)):
            word = rounded(row[i] * scale, rounding)
            if not -top <= word < top:
                overflows[k] += 1
                if wrap:
                    word -= 2 * top * np.floor(word / (2 * top))
                    if word >= top:
                        word -= 2 * top
                else:
                    word = min(max(word, -top), top - 1)
            row[i] = word


def quantize_table(
    table: np.ndarray, p: Profile, name: str, frac: np.ndarray, point: int | None = None
) -> np.ndarray:
    """`round_to_words` by the settings of "r", "v", "m" or "s". Returns each problem's overflowed words."""
    bits, own, rounding, overflow = (
        getattr(p, f"{name}_{key}") for key in ("bits", "frac", "rounding", "overflow")
    )
    point, overflows = own if point is None else point, np.zeros(len(table), np.int64)
    mode = ROUNDINGS.index(rounding), overflow == "wrap"
    round_to_words(_parts(table), bits, point is None, point or 0, *mode, frac, overflows)
    return overflows


def round_at(table: np.ndarray, p: Profile, name: str, frac: np.ndarray) -> np.ndarray:
    """`quantize_table` for a table of true values, at each problem's own fraction bits."""
    return quantize_table(table, p, name, -frac, point=0)


def filling_fractions(table: np.ndarray, p: Profile, name: str) -> np.ndarray:
    """For each problem, the most fraction bits at which no word of a table overflows."""
    bits, rounding = getattr(p, f"{name}_bits"), getattr(p, f"{name}_rounding")
    fractions = np.empty(len(table), np.int64)
    _filling_shifts(_parts(table), bits, ROUNDINGS.index(rounding), fractions)
    return fractions


def raise_diagonal(r: np.ndarray) -> None:
    """An engine may rely on a diagonal of at least 1."""
    count, size, _ = r.shape
    diagonal = r.reshape(count, size**2)[:, :: size + 1].real
    np.maximum(diagonal, 1, out=diagonal)


def _parts(table: np.ndarray) -> np.ndarray:
    """A view with one row of real numbers for each problem."""
    return table.reshape(len(table), math.prod(table.shape[1:])).view(float)
