"""The stages of a lane, as bb1_pipe_pkg works them out."""

from bb1.spec import Profile, levels, widths
from bb1_tb.engines.key_format import mantissa_bits

LIMB_BITS = 18  # of one multiplier's operand
_FIXED_STAGES = 14


def stages(p: Profile) -> int:
    """The cycles of one trip round a lane, which is also how many searches the lane holds."""
    w = widths(p)
    tree_cycles = (levels(p) - 2).bit_length() // 2
    den_product_cycles = _product_cycles(max(w.a.bits - 1, w.rest.bits, w.n.bits))
    key_product_cycles = _product_cycles(max(mantissa_bits(p)))
    return _FIXED_STAGES + tree_cycles + den_product_cycles + align_cycles(p) + key_product_cycles


def align_cycles(p: Profile) -> int:
    """The stages of a normalizer: one for each base-4 digit of den's leading zeros."""
    return ((widths(p).den.bits - 1).bit_length() + 1) // 2


def _product_cycles(operand_bits: int) -> int:
    return 1 if operand_bits <= LIMB_BITS else 2
