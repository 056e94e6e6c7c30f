"""The real-time engine, in SystemVerilog: K-best with one beta for each channel, at a fixed rate."""

from bb1.spec import Profile

TITLE = "real-time engine"
BLOCK_RAM = True
CLOCK_MHZ = 150
ROUTED_MHZ = {12: 139.7, 32: 108.2}
MOST_SURVIVORS = 8


def lacks(p: Profile) -> str:
    if p.factor != "host":
        return 'the real-time engine alone has factor = "host" only'
    if p.beta != "channel":
        return 'the real-time engine has beta = "channel" only'
    if not p.k_best or p.k_best > MOST_SURVIVORS:
        return f"the real-time engine needs a k_best from 1 to {MOST_SURVIVORS}"
    return "" if p.mrt == "engine" else 'the real-time engine forms v itself: it needs mrt = "engine"'
