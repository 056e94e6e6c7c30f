"""The factorizer's timing, without simulation. It is exact, and does not depend on the data."""

from typing import NamedTuple

from bb1.spec import Profile, channel_length, factor_length, has_a, inputs, levels
from bb1.vectors import constants

# As in bb1_factor_pkg.
_RAM, _COLUMN, _SHIFT, _ROUND, _RESIZE, _LENGTH, _ROOT = 2, 4, 2, 1, 2, 2, 8


class Timing(NamedTuple):
    """The cycles of one channel, with the input always on offer and the output always ready.

    The input is ready in the first cycle after a reset, and the next channel can follow without a gap.
    """

    load: int  # in which a word comes in
    compute: int  # between the last word in and the first word out
    send: int  # in which a word goes out


def timing(p: Profile) -> Timing:
    rows = inputs(p)
    dot = 2 + (rows - 1).bit_length()

    def scan(columns: int) -> int:
        return columns + (_RAM + 1) + _COLUMN + dot + (_RAM + 3)

    # A step forms q, the inverse root and c in turn. Then the scan and the update of P run side by side.
    q = (1 + _COLUMN) + rows + dot + _RESIZE
    inverse = dot + (_ROUND + 2) + _ROOT
    c = rows + 3 + _SHIFT + _RESIZE
    update = rows + _ROUND + 6
    steps = sum(q + inverse + c + 1 + max(scan(columns), update) for columns in range(1, levels(p) + 1))

    first_word = 1 + _RAM + _COLUMN + dot + (_SHIFT + _RESIZE + 2) + 2
    compute = scan(levels(p)) + steps + 2 + _gamma(p) + _drops(p) + first_word
    return Timing(channel_length(p), compute, factor_length(p))


def _serial_product(bits: int) -> int:
    return bits + 1


def _gamma(p: Profile) -> int:
    if has_a(p):
        return 0
    products = _serial_product(p.gain_bits) + _serial_product(constants(p)["FACTOR_INVERSE_BITS"])
    return (2 * (1 + _ROOT)) + products + _LENGTH + 1 + _SHIFT


def _drops(p: Profile) -> int:
    by_gamma = _serial_product(constants(p)["FACTOR_GAMMA_BITS"])
    by_symbol = _serial_product(constants(p)["FACTOR_LARGEST_SYMBOL"].bit_length())
    return by_gamma + by_symbol + _LENGTH + 6
