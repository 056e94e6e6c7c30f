"""The widths of a key, as bb1_base_pkg has them. docs/engines.md specifies the format."""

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
