"""select: K-best's survivors of one level, from the children of the last level's."""

import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks
from bb1.spec.blocks import Cost, Node
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, branches, has_fixed_steps, levels
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Step
from bb1.spec.word_format import Word
from bb1.vectors.block_sets.block import Corners, Model, Port, Values
from bb1.vectors.block_sets.costs import hard_pairs, key_of, key_ports, keys, rising

_MOST_CANDIDATES = 64
_EVERY_SPLIT = 10  # candidates, up to which every split into lesser and greater ones is tried
_MOST_PAIRS = 28  # of places, for hard pairs of keys
_EACH, _RANDOM = 2, 1000


def lacks(p: Profile) -> str:
    if not p.k_best:
        return "it searches depth first, and select is K-best's"
    if _places(p) > _MOST_CANDIDATES:
        return f"its {_places(p)} candidates are above the limit of {_MOST_CANDIDATES} for one port"
    return ""


def _k(p: Profile) -> int:
    return p.k_best or 0


def _places(p: Profile) -> int:
    return branches(p) * _k(p)


def candidate_counts(p: Profile) -> list[int]:
    """How many candidates a level can have. Without a radius, no child is ever pruned."""
    if has_fixed_steps(p):
        return sorted({min(branches(p) ** (above + 1), _places(p)) for above in range(levels(p))})
    return list(range(_places(p) + 1))


def inputs(p: Profile) -> list[Port]:
    return [Port("candidates", Word.holding(_places(p))), *key_ports(p, count=_places(p))]


def outputs(p: Profile) -> list[Port]:
    return [Port("places", Word.holding(_places(p) - 1), _k(p)), *key_ports(p, "best_", _k(p))]


def model(p: Profile) -> Model:
    counts = candidate_counts(p)

    def respond(given: Values) -> Values | None:
        pairs, count = list(zip(given["num"], given["den"], strict=True)), given["candidates"]
        costs = [key_of(p, *pair) for pair in pairs[:count]]
        if count not in counts or not all(map(keys(p).holds, costs)) or any(map(any, pairs[count:])):
            return None
        best = blocks.select(
            p, [Node(0, k, cost.num, 0, cost, cost) for k, cost in enumerate(costs)], NO_PROBE
        )
        unfilled = [0] * (_k(p) - len(best))
        return {
            "places": [one.x for one in best] + unfilled,
            "best_num": [one.key.num for one in best] + unfilled,
            "best_den": [one.key.den for one in best] + unfilled,
        }

    return respond


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    for _, same_level in itertools.groupby(steps, lambda step: step.node.level):
        parents = list(same_level)
        # The children as they were formed. Of equal keys, the sort has kept that order.
        costs = [child.key for step in parents for child in step.children if child in step.kept]
        if costs and parents[-1].depth == 0:  # the whole list has been expanded
            yield _operands(p, costs)


def corners(p: Profile, rng: random.Random) -> Corners:
    most = candidate_counts(p)[-1]

    # A network of comparators that is right for every split is right for every order.
    for count in candidate_counts(p):
        if count <= _EVERY_SPLIT:
            for split in itertools.product((0, 1), repeat=count):
                two = rising(rng, [keys(p)], 2)
                yield "every split", _operands(p, [two[side] for side in split])

    # The other keys are infinite or the largest, or so few are less that the pair's order still shows.
    least, largest = Cost(keys(p).num[0], keys(p).den[1]), Cost(keys(p).num[1], keys(p).den[0])
    pairs = list(itertools.combinations(range(most), 2))
    for lower, higher in sorted(rng.sample(pairs, min(len(pairs), _MOST_PAIRS))):
        for purpose, one, other in hard_pairs(rng, keys(p), keys(p), _EACH):
            ahead = rng.sample(range(most), rng.randrange(min(_k(p), most)))
            costs = [least if place in ahead else largest for place in range(most)]
            costs[higher], costs[lower] = one, other
            yield purpose, _operands(p, costs)

    for k in range(_RANDOM):
        count = most if k % 2 else rng.choice(candidate_counts(p))
        few = [keys(p).drawn(rng) for _ in range(rng.choice((3, 2 * most)))]
        yield "random words", _operands(p, [rng.choice(few) for _ in range(count)])


def _operands(p: Profile, costs: list[Cost]) -> Values:
    unfilled = [0] * (_places(p) - len(costs))
    return {
        "candidates": len(costs),
        "num": [cost.num for cost in costs] + unfilled,
        "den": [cost.den for cost in costs] + unfilled,
    }
