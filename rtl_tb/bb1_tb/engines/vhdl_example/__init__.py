"""A small engine in VHDL, which the tutorial and the VHDL export bring."""

from bb1.spec import Profile, limits_sums, narrows_y

LANGUAGE = "vhdl"


def lacks(p: Profile) -> str:
    if p.tree == "real" or p.mrt == "engine":
        return 'the VHDL example has tree = "complex" and mrt = "host" only'
    if narrows_y(p) or limits_sums(p):
        return "the VHDL example neither rounds nor saturates y, n and a"
    return ""
