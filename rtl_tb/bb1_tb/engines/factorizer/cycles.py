"""The factorizer's timing, without simulation. It is exact, and does not depend on the data."""

from typing import NamedTuple

from bb1.spec import Profile, channel_length
from bb1.spec.chip_words import factor_length
from bb1.spec.factor_widths import factor_signals, largest_symbol
from bb1.spec.profile import has_a, inputs, levels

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
    products = _serial_product(p.gain_bits) + _serial_product(factor_signals(p)["inverse"].word.bits)
    return (2 * (1 + _ROOT)) + products + _LENGTH + 1 + _SHIFT


def _drops(p: Profile) -> int:
    by_gamma = _serial_product(factor_signals(p)["gamma"].word.bits)
    return by_gamma + _serial_product(largest_symbol(p).bit_length()) + _LENGTH + 6
