"""The blocks that have sets. A new one is a module beside this file, and an entry here."""

from bb1.spec.profile import Profile
from bb1.support.errors import InputError, unknown
from bb1.vectors.block_sets import compare, factor, key, mrt, node, select, sort, stack
from bb1.vectors.block_sets.block import (
    Block,
    SearchBlock,
    is_frame,
    line_word,
    lines_per_vector,
    lowest_bits,
)

SEARCH_BLOCKS: dict[str, SearchBlock] = {
    "mrt": mrt,
    "node": node,
    "key": key,
    "compare": compare,
    "sort": sort,
    "stack": stack,
    "select": select,
}
BLOCKS: dict[str, Block] = {**SEARCH_BLOCKS, "factor": factor}


def block_of(p: Profile, name: str) -> Block:
    if name not in BLOCKS:
        raise unknown("block", name, BLOCKS)
    if reason := BLOCKS[name].lacks(p):
        raise InputError(f"this profile has no block {name}: {reason}")
    return BLOCKS[name]


def block_constants(p: Profile, name: str) -> dict[str, int]:
    """Those of bb1_block_pkg. A port that the profile lacks has no bits."""
    named = {}
    for side, ports in (("in", BLOCKS[name].inputs(p)), ("out", BLOCKS[name].outputs(p))):
        named[f"{side}_bits"] = line_word(ports).bits
        if is_frame(ports):
            named[f"{side}_words"] = lines_per_vector(ports)
            continue
        for port, lsb in zip(ports, lowest_bits(ports).values(), strict=True):
            named |= {f"{side}_{port.name}_lsb": lsb, f"{side}_{port.name}_bits": port.bits}
    return {constant.upper(): value for constant, value in named.items()}
