"""The problems that climbs start from: some of each recipe that suits the profile."""

import dataclasses

from bb1.faults.generator.channel_recipes import CHANNEL_RECIPES
from bb1.faults.generator.edge_recipes import at_edges
from bb1.faults.generator.problems import Rng, legal
from bb1.faults.generator.recipes import EIGEN_RECIPES, RECIPES, backward_start, carrying_n, proportional
from bb1.faults.generator.sum_recipes import with_exact_sums
from bb1.spec.profile import MIN_WORD_BITS, Profile, has_a, levels, limits_sums
from bb1.spec.tables import Batch


def _as_y_sees_it(p: Profile, turn: int) -> tuple[Profile, int]:
    """The recipes know only whole words. So they get an R without the LSBs that y drops, and its scale.

    In some turns they get all of R, and in some an R so small that n and a seldom saturate.
    """
    if turn % 4 == 3 or not (p.y_drop or limits_sums(p)):
        return p, 1
    bits = p.r_bits - p.y_drop
    if turn % 4 == 1:
        spread = levels(p).bit_length()
        bits = min(bits, ((p.n_bits or 63) - spread) // 2, (p.a_bits or 63) - p.v_bits - spread + 1)
    bits = max(bits, MIN_WORD_BITS)
    return dataclasses.replace(p, r_bits=bits, y_drop=0), 1 << min(p.y_drop, p.r_bits - bits)


def _for_n_alone(p: Profile, rng: Rng) -> list[Batch]:
    return [legal(p, [recipe(p, rng) for recipe in CHANNEL_RECIPES]), *at_edges(p, rng)]


def drawn(p: Profile, rng: Rng, rounds: int) -> Batch:
    """Problems from each recipe in turn."""
    if not has_a(p):
        return Batch.joined([one for _ in range(rounds) for one in _for_n_alone(p, rng)])
    recipes = list(RECIPES)
    if p.bound == "eigen":
        recipes += EIGEN_RECIPES
    if p.bound == "projection" and levels(p) > 16:
        recipes += [carrying_n, *[proportional] * 7]
    if p.bound == "projection" and p.mrt == "engine":
        recipes.append(backward_start)
    made = []
    for turn in range(rounds):
        seen, scale = _as_y_sees_it(p, turn)
        problems = (recipe(seen, rng) for recipe in recipes)
        made += [legal(p, [(r * scale, v, start) for r, v, start in problems]), *at_edges(p, rng)]
        made += with_exact_sums(p, rng)
    return Batch.joined(made)
