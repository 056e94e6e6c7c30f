"""The format of a key or a limit inside both depth-first engines, as bb1_base_pkg has it.

It is {num's exponent, num's mantissa, den's exponent, den's mantissa}. A value is mantissa * 2^(exponent - M)
for a mantissa of M bits, whose top bit is set: with M = 4, 44 has the exponent 6 and the mantissa 1011. If
that bit of den is clear, the cost is infinite, and the other bits mean nothing.
"""

from bb1.spec import Profile, widths


def mantissa_bits(p: Profile) -> tuple[int, int]:
    """Of num and of den."""
    num, den = widths(p).num.bits, widths(p).den.bits
    return min(num, p.cost_bits or num), min(den, p.cost_bits or den)


def exponent_bits(p: Profile) -> tuple[int, int]:
    """Of num and of den. An exponent is a bit length, which rounding up can raise by one."""
    return (widths(p).num.bits + 1).bit_length(), (widths(p).den.bits + 1).bit_length()


def key_bits(p: Profile) -> int:
    return sum(exponent_bits(p)) + sum(mantissa_bits(p))
