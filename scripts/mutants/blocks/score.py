"""The score of one block's set: what it kills, and what the solver says of the rest."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bb1 import InputError, Profile, load_profile
from bb1.channels import Scenario
from bb1.spec import levels
from bb1.support.limits import SYMBOLS_PER_CHANNEL
from bb1.vectors import BLOCKS, has_state, open_set, write_block_set
from bb1.vectors.block_sets.block import unpack
from bb1.vectors.block_sets.table import SEARCH_BLOCKS
from bb1_tb.proofs.circuit import OutOfTime
from scripts.mutants.blocks import netlist

_SEARCHES = 100  # as `bb1 vectors` has them
_DEPTH_FIRST = ("node", "key", "compare", "sort")
# The default campaign: a profile, and its blocks. A stack is small enough for the solver to fill it.
_CAMPAIGN: tuple[tuple[str, dict[str, Any], tuple[str, ...]], ...] = (
    ("fast", {}, _DEPTH_FIRST),
    ("fast", {"mrt": "engine", "users": 3}, ("mrt",)),
    ("fast", {"antennas": 4, "stack_depth": 7}, ("stack",)),
    ("stream", {}, ("mrt", *_DEPTH_FIRST)),
    ("stream", {"antennas": 2, "preprune": False, "stack_depth": 3}, ("stack",)),
    ("realtime", {}, ("mrt", "node", "select")),
)


@dataclass
class Score:
    title: str
    vectors: int
    killed: int
    alike: int = 0  # the solver finds no difference
    undecided: list[str] = field(default_factory=list)
    missed: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        counts = f"{self.killed} killed, {len(self.missed)} missed, {self.alike} alike"
        counts += f", {len(self.undecided)} undecided"
        lists = [
            *(f"  missed: {one}" for one in self.missed),
            *(f"  undecided: {one}" for one in self.undecided),
        ]
        return [f"{self.title}: {self.vectors} vectors; {counts}", *lists]


def campaign(profiles: dict[str, Profile], wanted: Sequence[str]) -> list[tuple[str, Profile, str]]:
    """Titles, profiles and blocks: all that these profiles have, or without any the default campaign."""
    chosen = [
        (title, p, block)
        for title, p in profiles.items()
        for block in SEARCH_BLOCKS
        if not BLOCKS[block].lacks(p)
    ]
    for name, changes, blocks in () if profiles else _CAMPAIGN:
        title = " ".join([name, *(f"{key}={value}" for key, value in changes.items())])
        chosen += [(title, load_profile(name, **changes), block) for block in blocks]
    if not (chosen := [one for one in chosen if one[2] in (wanted or BLOCKS)]):
        raise InputError(f"no chosen profile has the block {' or '.join(wanted)}")
    return chosen


def score_block(
    title: str, p: Profile, block: str, count: int, seed: int, seconds: float, directed: bool = True
) -> Score:
    mutated, ports = netlist.mutated(p, block, count, seed), BLOCKS[block].inputs(p)
    each = SYMBOLS_PER_CHANNEL if p.mrt == "engine" else 1
    source = Scenario(p.users or 3, p.antennas, p.modulation, symbols_per_channel=each)
    with tempfile.TemporaryDirectory() as scratch:
        write_block_set(Path(scratch), p, block, source, _SEARCHES, origin={}, directed=directed)
        opened = open_set(Path(scratch))
        latency, killed = netlist.simulate(mutated, opened)
    found = Score(f"{block}, {title}", opened.count, sum(killed))
    # Enough to push at every level, and to pop as often.
    vectors = ((2 * levels(p)) + 2) if has_state(ports) else 1
    for k in (k for k, is_killed in enumerate(killed) if not is_killed):
        name = _described(mutated.mutants.mutations[k])
        try:
            words = netlist.example(mutated, k, latency, vectors, seconds)
        except OutOfTime:
            found.undecided.append(name)
            continue
        if words is None:
            found.alike += 1
            continue
        operands, respond = [unpack(ports, word) for word in words], BLOCKS[block].model(p)
        if any(respond(one) is None for one in operands):
            raise InputError(f"legal.py allows operands that the model of {block} does not: {operands}")
        found.missed.append(f"{name}, on {operands if has_state(ports) else operands[0]}")
    return found


def _described(command: str) -> str:
    option = dict(re.findall(r" -(\w+) (\S+)", command))
    places = " ".join(dict.fromkeys(re.findall(r" -src (\S+?:\d+)", command)))
    control = f" by bit {option['ctrlbit']}" if "ctrlbit" in option else ""
    bit = f"{option['port']}[{option['portbit']}]"
    return f"{option['mode']} of {bit}{control} in cell {option['cell']} ({places})"
