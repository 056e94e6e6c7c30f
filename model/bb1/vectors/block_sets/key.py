"""key: a bound or a radius, cut to `cost_bits` significant bits."""

import itertools
import random
from collections.abc import Iterable, Iterator

from bb1.spec import blocks
from bb1.spec.blocks import Cost
from bb1.spec.probe import NO_PROBE
from bb1.spec.profile import Profile, has_a
from bb1.spec.signal_widths import signals, widths
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Step
from bb1.vectors.block_sets import scales
from bb1.vectors.block_sets.block import FLAG, Corners, Model, Port, Values
from bb1.vectors.block_sets.costs import Costs, limit_ports, radii
from bb1.vectors.block_sets.patterns import Span, swept, within

_RANDOM = 500


def lacks(p: Profile) -> str:
    if not has_a(p):
        return 'with beta = "channel", n is its own key'
    if not p.cost_bits or p.cost_bits >= max(widths(p).num.bits, widths(p).den.bits):
        return "cost_bits keeps every bit, so a bound is its own key"
    return ""


def inputs(p: Profile) -> list[Port]:
    return [
        Port("num", widths(p).num, scale=scales.OF_N),
        Port("den", widths(p).den, scale=scales.of_den(p)),
        Port("is_limit", FLAG, used=p.exact_leaf),  # otherwise a limit is rounded as a key is
    ]


def outputs(p: Profile) -> list[Port]:
    return limit_ports(p, "key_")


def whole_costs(p: Profile, is_limit: int) -> Costs:
    bounds = Costs((1, signals(p)["num"].largest), (0, signals(p)["den"].largest), None)
    return radii(p) if is_limit else bounds


def model(p: Profile) -> Model:
    def respond(given: Values) -> Values | None:
        cost = Cost(given["num"], given["den"])
        if not whole_costs(p, given["is_limit"]).holds(cost):
            return None
        num, den = (blocks.limit if given["is_limit"] else blocks.key)(p, cost, NO_PROBE)
        return {"key_num": num, "key_den": den}

    return respond


def seen(p: Profile, tables: Tables, steps: Iterable[Step]) -> Iterator[Values]:
    radius = None
    for step in steps:
        if step.radius != radius:
            radius = step.radius
            yield {**radius._asdict(), "is_limit": 1}
        yield from ({**child.bound._asdict(), "is_limit": 0} for child in step.children)


def corners(p: Profile, rng: random.Random) -> Corners:
    for is_limit in (0, 1) if p.exact_leaf else (0,):
        whole = whole_costs(p, is_limit)
        nums, dens = (_patterns(rng, span, p.cost_bits or 0) for span in (whole.num, whole.den))
        # The two halves are apart, so each vector tries both.
        pairs = zip(itertools.cycle(nums), itertools.cycle(dens))
        for num, den in itertools.islice(pairs, max(len(nums), len(dens))):
            yield "each length and each sticky bit", {"num": num, "den": den, "is_limit": is_limit}
        for _ in range(_RANDOM):
            yield "random words", {**whole.drawn(rng)._asdict(), "is_limit": is_limit}


def _patterns(rng: random.Random, span: Span, kept: int) -> list[int]:
    """For each place of the leading one: each other bit alone, and each length of the rounding's carry."""
    values = list(swept(span))
    for top in range(span[1].bit_length()):
        dropped = max(0, top + 1 - kept)
        for bit in range(top):
            mantissa = rng.getrandbits(top - dropped) << dropped
            values.append((1 << top) | (1 << bit))
            if bit < dropped:
                values.append((1 << top) | mantissa | (1 << bit))
            elif dropped:
                values.append((1 << top) | ((2 << bit) - 1))
        values.append((1 << top) | (rng.getrandbits(top - dropped) << dropped))  # nothing is cut off
    return [value for value in values if within(value, span)]
