"""The whole pipelined chip, in SystemVerilog: the factorizer before the depth-first search."""

from bb1.spec import Profile, search_profile
from bb1_tb.engines import pipelined

SEARCH = pipelined
TITLE = "pipelined chip"
BLOCK_RAM = True
CLOCK_MHZ = SEARCH.CLOCK_MHZ
ROUTED_MHZ = SEARCH.ROUTED_MHZ  # the chip itself has not been routed
BANK_BITS = 5  # as in dut.toml


def lacks(p: Profile) -> str:
    if p.factor != "engine":
        return 'the pipelined chip has factor = "engine" only'
    return SEARCH.lacks(search_profile(p))
