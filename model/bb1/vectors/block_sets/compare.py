"""compare: whether a key is less than another key, or than a limit."""

import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks
from bb1.spec.blocks import Cost
from bb1.spec.profile import Profile, has_fixed_steps
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Step
from bb1.vectors.block_sets.block import FLAG, Corners, Model, Port, Values
from bb1.vectors.block_sets.costs import hard_pairs, key_of, key_ports, keys, limit_ports, limits

_EACH, _RANDOM = 24, 500


def lacks(p: Profile) -> str:
    return "K-best on n alone has no radius, and compares only in select" if has_fixed_steps(p) else ""


def inputs(p: Profile) -> list[Port]:
    return [*key_ports(p, "first_"), *limit_ports(p, "second_")]


def outputs(p: Profile) -> list[Port]:
    return [Port("less", FLAG)]


def model(p: Profile) -> Model:
    def respond(given: Values) -> Values | None:
        first = key_of(p, given["first_num"], given["first_den"])
        second = Cost(given["second_num"], given["second_den"])
        if not (keys(p).holds(first) and (keys(p).holds(second) or limits(p).holds(second))):
            return None
        return {"less": int(blocks.less(first, second))}

    return respond


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    for step in steps:
        yield from (_operands(child.key, blocks.limit(p, step.radius)) for child in step.children)
        yield from (_operands(one.key, other.key) for one, other in itertools.permutations(step.kept, 2))


def corners(p: Profile, rng: random.Random) -> Corners:
    for second in (keys(p), limits(p)):
        for purpose, one, other in hard_pairs(rng, keys(p), second, _EACH):
            yield purpose, _operands(one, other)
        for _ in range(_RANDOM):
            yield "random words", _operands(keys(p).drawn(rng), second.drawn(rng))


def _operands(first: Cost, second: Cost) -> Values:
    return dict(zip(("first_num", "first_den", "second_num", "second_den"), (*first, *second), strict=True))
