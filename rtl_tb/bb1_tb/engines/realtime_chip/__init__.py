"""The whole real-time chip, in SystemVerilog: the factorizer before the K-best search."""

from bb1.spec import Profile, search_profile
from bb1_tb.engines import realtime

SEARCH = realtime
TITLE = "real-time chip"
BLOCK_RAM = True
CLOCK_MHZ = SEARCH.CLOCK_MHZ
ROUTED_MHZ = {12: 114.0, 32: SEARCH.ROUTED_MHZ[32]}  # at 32 antennas, only the search has been routed


def lacks(p: Profile) -> str:
    if p.factor != "engine":
        return 'the real-time chip has factor = "engine" only'
    return SEARCH.lacks(search_profile(p))
