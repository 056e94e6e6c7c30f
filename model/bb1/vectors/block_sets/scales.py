"""Where the binary points of a node's values are, for messages that give real values."""

from bb1.spec.profile import Profile
from bb1.vectors.block_sets.block import Scale

OF_R, OF_V, OF_N = Scale(r=1), Scale(v=1), Scale(r=2)


def of_a(p: Profile) -> Scale:
    return Scale(r=1, v=1) if p.bound == "projection" else OF_V


def of_rest(p: Profile) -> Scale:
    return Scale(v=2) if p.bound == "projection" else OF_V


def of_den(p: Profile) -> Scale:
    return Scale(r=2 * of_a(p).r, v=2 * of_a(p).v)
