"""The single-cycle engine, in SystemVerilog: one depth-first search, at one step in each cycle."""

from bb1.spec import Profile

TITLE = "single-cycle engine"
ROUTED_MHZ = {12: 12.6}


def lacks(p: Profile) -> str:
    if p.tree == "real":
        return 'the single-cycle engine has tree = "complex" only'
    return "the single-cycle engine searches depth first: it does not implement k_best" if p.k_best else ""
