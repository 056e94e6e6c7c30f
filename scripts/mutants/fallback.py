"""Further directed vectors, from the recipes."""

import itertools

import numpy as np

from bb1 import Profile
from bb1.spec.tables import Batch
from bb1.vectors.faults.directed import _legal, _screen
from bb1.vectors.faults.recipes import RECIPES, Dice


def further_vectors(p: Profile, count: int, seed: int) -> Batch:
    dice, parts, total = Dice(), [], 0
    dice._refills = seed << 20
    recipes = [
        recipe
        for recipe in RECIPES
        if p.bound == "eigen" or recipe.__name__ not in ("extreme_t", "far_centres", "small_future")
    ]
    for recipe in itertools.cycle(recipes):
        tables = _legal(p, [recipe(p, dice) for _ in range(32)])
        parts.append(tables.take(_screen(p, tables, 600)["steps"] <= 600))
        total += len(parts[-1].start)
        if total >= count:
            break
    return Batch(*map(np.concatenate, zip(*parts, strict=True))).take(slice(count))
