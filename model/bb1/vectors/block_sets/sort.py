"""sort: which of a node's children are inside the limit, best first."""

import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks
from bb1.spec.blocks import Cost, Node
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, branches, code_bits, has_fixed_steps, levels, preprunes
from bb1.spec.signal_widths import root_children
from bb1.spec.tables import Tables
from bb1.spec.tree_search import INFINITE, Step
from bb1.spec.word_format import Word
from bb1.vectors.block_sets.block import FLAG, Corners, Model, Port, Values
from bb1.vectors.block_sets.costs import hard_pairs, key_of, key_ports, keys, limit_ports, limits, rising

_EACH, _RANDOM = 6, 500


def lacks(p: Profile) -> str:
    return "K-best on n alone has no radius, and sorts only in select" if has_fixed_steps(p) else ""


def inputs(p: Profile) -> list[Port]:
    return [
        *key_ports(p, count=branches(p)),
        *limit_ports(p, "limit_"),
        Port("root", FLAG, used=preprunes(p)),
    ]


def outputs(p: Profile) -> list[Port]:
    return [Port("kept", Word.holding(branches(p))), Port("codes", Word(code_bits(p)), branches(p))]


def model(p: Profile) -> Model:
    def respond(given: Values) -> Values | None:
        costs = [key_of(p, *pair) for pair in zip(given["num"], given["den"], strict=True)]
        limit = Cost(given["limit_num"], given["limit_den"])
        if not (all(map(keys(p).holds, costs)) and limits(p).holds(limit)):
            return None
        formed = costs[: root_children(p)] if given["root"] else costs
        children = [Node(0, code, 0, 0, cost, cost) for code, cost in enumerate(formed)]
        kept = blocks.sort((one for one in children if blocks.less(one.key, limit)), NO_PROBE)
        return {"kept": len(kept), "codes": [one.x for one in kept] + ([0] * (branches(p) - len(kept)))}

    return respond


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    for step in filter(lambda step: step.children, steps):
        costs = ([child.key for child in step.children] * 2)[: branches(p)]  # the root may have half
        yield _operands(costs, blocks.limit(p, step.radius), root=step.node.level == levels(p))


def corners(p: Profile, rng: random.Random) -> Corners:
    count = branches(p)

    def others() -> list[Cost]:
        return [keys(p).drawn(rng) for _ in range(count)]

    # Every order of the children and the limit, with every tie.
    for ranks in itertools.product(range(count + 1), repeat=count + 1):
        if set(ranks) == set(range(max(ranks) + 1)):
            for root in (False, True) if preprunes(p) else (False,):
                ladder = rising(rng, [keys(p), limits(p)], count + 1)
                *costs, limit = (ladder[rank] for rank in ranks)
                yield "every order", _operands(costs, limit, root)

    # Each comparator by itself.
    for code in range(count):
        for purpose, one, limit in hard_pairs(rng, keys(p), limits(p), _EACH):
            costs = others()
            costs[code] = one
            yield f"{purpose}, at the limit", _operands(costs, limit)
    for lower, higher in itertools.combinations(range(count), 2):
        for purpose, one, other in hard_pairs(rng, keys(p), keys(p), _EACH):
            costs = others()
            costs[higher], costs[lower] = one, other
            yield purpose, _operands(costs, INFINITE)

    for _ in range(_RANDOM):
        yield "random words", _operands(others(), limits(p).drawn(rng), root=rng.randrange(4) == 0)


def _operands(costs: list[Cost], limit: Cost, root: bool = False) -> Values:
    return {
        "num": [cost.num for cost in costs],
        "den": [cost.den for cost in costs],
        "limit_num": limit.num,
        "limit_den": limit.den,
        "root": int(root),
    }
