"""The pipelined chip's area on an ECP5, without running synthesis: the sum of its parts."""

from bb1.spec import Profile, inputs, search_profile, widths
from bb1_tb.engines.chip_glue import area as glue
from bb1_tb.engines.estimates import Area
from bb1_tb.engines.factorizer import area as factorizer
from bb1_tb.engines.pipelined import area as search
from bb1_tb.engines.pipelined.timetable import stages
from bb1_tb.engines.pipelined_chip import BANK_BITS

LUT_ERROR = max(search.LUT_ERROR, factorizer.LUT_ERROR)


def estimate(profile: Profile, lanes: int = 1) -> Area:
    """What `bb1 synth --target ecp5 --lanes N` would report."""
    p = profile
    owed_bits = ((lanes * (stages(p) + 1)) + 2).bit_length()
    merge_bits = (inputs(p) * p.s_bits) + search.ID_BITS
    return glue.together(
        factorizer.estimate(p),
        search.estimate(search_profile(p), lanes, BANK_BITS + search.ID_BITS),
        glue.estimate(p, BANK_BITS, owed_bits, pass_bits=widths(p).level.bits, id_bits=search.ID_BITS),
        Area(luts=merge_bits, flip_flops=merge_bits, multipliers=0),
    )
