"""The pipelined engine, in SystemVerilog: lanes of interleaved searches of the real tree."""

from bb1.spec import Profile

TITLE = "pipelined engine"
BLOCK_RAM = True
CLOCK_MHZ = 100
ROUTED_MHZ = {12: 95.5}


def lacks(p: Profile) -> str:
    if p.factor != "host":
        return 'the pipelined engine alone has factor = "host" only'
    if p.tree != "real":
        return 'the pipelined engine has tree = "real" only'
    if p.beta != "symbol":
        return 'the pipelined engine has beta = "symbol" only'
    return "the pipelined engine searches depth first: it does not implement k_best" if p.k_best else ""
