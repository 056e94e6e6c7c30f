"""Recipes for the depth-first search with beta = "channel".

Each plants a path of code 0 at every level, and gives v what that path's rows should not have in y. A strong
diagonal prunes every other turn, but for a few levels.
"""

import numpy as np

from bb1.faults.catalog.proofs import dropped_bits
from bb1.faults.generator.edge_recipes import near_an_edge
from bb1.faults.generator.problems import Problem, Rng, tops, turn_levels, y_unit
from bb1.spec.profile import Profile, levels
from bb1.spec.ranges import largest_rows
from bb1.spec.signal_widths import ceiling


def _strong(p: Profile, rng: Rng) -> np.ndarray:
    """An R with a full diagonal. A path of other signs is then far worse, whatever its other words are."""
    r_top, B = tops(p)[0], levels(p)
    words = rng.pick(0, 0, rng.between(-r_top - 1, r_top, B, B), rng.between(-2, 2, B, B))
    return np.triu(np.zeros((B, B)) + words, 1) + (np.eye(B) * r_top)


def _some_levels(p: Profile, rng: Rng) -> np.ndarray:
    count = min(rng.between(1, 4), levels(p))
    lowest = np.arange(count)
    return rng.pick(lowest, levels(p) - 1 - lowest, rng.between(0, levels(p) - 1, count))


def _planted(p: Profile, rng: Rng, r: np.ndarray, rows: np.ndarray) -> Problem:
    """`rows` are that path's sums, less v. Where v is too narrow for that, words of R give way."""
    (r_top, v_top), B = tops(p), levels(p)
    v = np.clip(r.sum(axis=1) - rows, -v_top, v_top)
    for level in range(B):
        miss = rows[level] + v[level] - r[level].sum()
        for column in range(B - 1, level, -1) if miss else ():
            word = min(max(r[level, column] + miss, -r_top - 1), r_top)
            miss, r[level, column] = miss - (word - r[level, column]), word
    start = np.ones(B)
    start[rng.between(0, B - 1, rng.pick(0, 1, 1, 2, B))] = -1
    return turn_levels((r + 0j, v + 0j, start + 0j), 1 - (2 * rng.between(0, 1, B)))


def loose_levels(p: Profile, rng: Rng) -> Problem:
    """Backtracking, among costs of any size. The smallest ones often tie."""
    r, rows, r_top = _strong(p, rng), np.zeros(levels(p)), tops(p)[0]
    size = rng.pick(min(2 * y_unit(p), r_top), rng.size(r_top))
    for level in (loose := _some_levels(p, rng)):
        above = loose[loose > level]
        r[level, above] = rng.between(-size, size, len(above))
        r[level, level], rows[level] = rng.between(1, size), rng.between(-2 * size, 2 * size)
    return _planted(p, rng, r, rows)


def rows_at_edges(p: Profile, rng: Rng) -> Problem:
    """Of y's rounding and of its limit."""
    r, rows = _strong(p, rng), np.zeros(levels(p))
    for level in _some_levels(p, rng):
        rows[level] = near_an_edge(
            rng, dropped_bits(p), ceiling(p.y_bits, signed=True), largest_rows(p)[level]
        )
        r[level, level] = rng.pick(1, rng.size(tops(p)[0]), tops(p)[0])
    return _planted(p, rng, r, rows)


def heavy_levels(p: Profile, rng: Rng) -> Problem:
    """A large n, from the top levels, so that it prunes those below."""
    r, rows = _strong(p, rng), np.zeros(levels(p))
    most = min(ceiling(p.y_bits, signed=True) * y_unit(p), tops(p)[1])
    heavy = rows[-rng.between(1, 10) :]
    heavy[:] = -rng.between(most * rng.between(4, 8) // 8, most, len(heavy))
    rows[0] = rng.pick(rows[0], rng.size(most))
    return _planted(p, rng, r, rows)


def widest_rows(p: Profile, rng: Rng) -> Problem:
    """Every word of the lowest rows adds up along the path, and v adds to that or takes it off."""
    (r_top, v_top), r, rows = tops(p), _strong(p, rng), np.zeros(levels(p))
    for level in range(min(rng.between(1, 2), levels(p))):
        r[level, level + 1 :], r[level, level] = rng.pick(r_top, -r_top - 1), rng.pick(1, r_top)
        rows[level] = r[level].sum() + rng.pick(v_top, -v_top, rng.between(-v_top, v_top))
    return _planted(p, rng, r, rows)


CHANNEL_RECIPES = (*[loose_levels] * 12, *[rows_at_edges] * 6, *[heavy_levels] * 4, *[widest_rows] * 3)
