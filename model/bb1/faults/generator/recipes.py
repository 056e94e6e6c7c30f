"""Recipes for directed problems, built at the integer level.

Most start from a problem whose optimum is code 0 at every level and whose search is short, disturb it, and
then turn each level by a random multiple of 90 degrees, which moves the optimum and changes no cost. The
real tree takes the real parts, and turns by 180 degrees.
"""

import math
from collections.abc import Callable

import numpy as np

from bb1.faults.generator.problems import Problem, Rng, pinned, tops, turn_levels, turned, turns_of
from bb1.spec.profile import Profile, code_bits, levels
from bb1.spec.signal_widths import lambda_frac


def _settled(p: Profile, rng: Rng, r_size: int, v_size: int) -> Problem:
    """A diagonal R. The paper's bounds see little of n until it is summed, so its first row may dominate."""
    B = levels(p)
    diagonal = np.full(B, r_size if p.bound == "projection" else max(1, r_size >> rng.pick(0, 1, 2, 3, 4)))
    diagonal[-1] = r_size
    start = rng.symbols(B)
    start[rng.pick(0, 0, 1, 1, B, B) :] = rng.pick(1 + 1j, -1 - 1j)
    return np.diag(diagonal).astype(complex), np.full(B, v_size * (1 + 1j)), start


def _loosen(p: Profile, rng: Rng, problem: Problem, r_size: int, v_size: int) -> Problem:
    """Give a few levels random words of these sizes, so that the search tries several children there."""
    r, v, _ = problem
    B = levels(p)
    for level in rng.pick([0], range(min(B, 2)), *(rng.between(0, B - 1, count) for count in (1, 2, 3))):
        words = rng.words(r_size, B - 1 - level)
        r[level, level + 1 :] = np.where(rng.between(0, B // 2, B - 1 - level) == 0, words, 0)
        r[level, level] = r[level, level] if level == B - 1 else rng.between(1, r_size)
        v[level] = rng.words(v_size, 1)[0]
    return turned(p, rng, problem)


def ordinary(p: Profile, rng: Rng) -> Problem:
    """Backtracking, and children in every order."""
    r_top, v_top = tops(p)
    problem = _settled(p, rng, rng.pick(r_top, rng.between(1, r_top)), rng.pick(v_top, rng.between(1, v_top)))
    if rng.pick(False, True):
        problem[0][:] += np.triu(rng.words(rng.size(max(1, r_top // 8)), levels(p), levels(p)), 1)
    return _loosen(p, rng, problem, rng.size(r_top), rng.size(v_top))


def tiny(p: Profile, rng: Rng) -> Problem:
    """Words of a few LSBs: exact ties, costs an LSB apart, and den = 0."""
    problem = _settled(p, rng, rng.between(1, 8), rng.between(1, 3))
    return _loosen(p, rng, problem, rng.pick(1, 1, 2), rng.pick(0, 1, 1, 2))


def faint(p: Profile, rng: Rng) -> Problem:
    """Full words but for a few levels, which change the cost by less than narrowing does."""
    r_top, v_top = tops(p)
    problem = _settled(p, rng, rng.between(r_top // 2, r_top), rng.between(v_top // 2, v_top))
    return _loosen(p, rng, problem, rng.pick(1, 2, 3), rng.pick(0, 0, 1))


def blind_start(p: Profile, rng: Rng) -> Problem:
    """A start vector with a = 0 prunes nothing, so the first descent fills the stack."""
    r, v, start = _settled(p, rng, *map(rng.size, tops(p)))
    start[:] = -1 + 1j
    return turned(p, rng, (r, v, start))


def unsettled_top(p: Profile, rng: Rng) -> Problem:
    """Near the root a is small and may change sign, so children come in any order, or are all pruned."""
    r, v, start = _settled(p, rng, *tops(p))
    r_top, v_top = tops(p)
    r[-2:, -2:] = np.triu(rng.words(rng.pick(r_top, r_top // 2), *r[-2:, -2:].shape))
    for level in range(levels(p))[-2:]:
        r[level, level], v[level] = rng.between(r_top // 4, r_top), rng.words(v_top, 1)[0]
    v[-1] = rng.words(rng.size(v_top), 1)[0]
    start[:] = rng.pick(-1 + 1j, -1 + 1j, 1 + 1j)
    start[-2:] = rng.symbols(len(start[-2:]))
    return turned(p, rng, (r, v, start))


def near_leaves(p: Profile, rng: Rng) -> Problem:
    """A small n and a large a, so that leaves differ by less than one LSB of n."""
    _, v_top = tops(p)
    r, v, start = _settled(p, rng, rng.between(1, 8), v_top)
    v[0], start[1:] = rng.words(rng.size(max(1, v_top // 16)), 1)[0], 1 + 1j
    return turned(p, rng, (r, v, start))


def twins(p: Profile, rng: Rng) -> Problem:
    """One bit of x changes neither n nor a, so two whole subtrees tie."""
    r, v, start = _settled(p, rng, rng.between(1, 4), 1)
    v[rng.between(0, levels(p) - 1)] = 2
    return turned(p, rng, (r, v, start))


def small_future(p: Profile, rng: Rng) -> Problem:
    """A diagonal just large enough for lambda to count, so that one LSB of the future can decide."""
    least = 3 << max(0, -lambda_frac(p) // 2 - 1)
    r, v, start = _settled(p, rng, least, tops(p)[1])
    r[np.diag_indices(levels(p))] = rng.between(least, least + 2, levels(p))
    v[:] = rng.between(1, tops(p)[1]) * (1 + 1j)
    return _loosen(p, rng, (r, v, start), least, rng.size(tops(p)[1]))


def extreme_t(p: Profile, rng: Rng) -> Problem:
    """One most negative word of T, in a row that weighs enough in n for its future to prune."""
    r_top, v_top = tops(p)
    reach = 1 << (p.t_bits - 1 - p.t_frac)
    weak = max(1, (r_top // reach) >> rng.pick(0, 1, 2))
    r, v, start = _settled(p, rng, rng.pick(r_top, min(r_top, weak * rng.between(1, 8))), v_top)
    r[0, 0], r[0, -1] = weak, -reach * weak * (1 + 1j)
    return r, v, start


def cancelling_leaf(p: Profile, rng: Rng) -> Problem:
    """Level 0 weighs as much in a as all the others, so one leaf has den = 0."""
    r, v, start = _settled(p, rng, rng.between(1, 8), 1)
    weights = r.diagonal().real.astype(np.int64) if p.bound == "projection" else np.ones(levels(p), np.int64)
    v *= weights
    others = 2 * int((weights[1:] ** 2).sum()) or 2
    share = (
        max(k for k in range(1, math.isqrt(others) + 1) if others % k == 0) if p.bound == "projection" else 1
    )
    r[0, 0], v[0] = share, complex(others // share // 2, others // share - others // share // 2)
    return turned(p, rng, (r, v, start))


def almost_a_power_of_two(p: Profile, rng: Rng) -> Problem:
    """den just under a power of two, so that rounding it up carries."""
    r_top, v_top = tops(p)
    r, v, start = _settled(p, rng, r_top, v_top)
    weights = r.diagonal().real.astype(np.int64) if p.bound == "projection" else np.ones(levels(p), np.int64)
    if p.bound == "projection":
        r[0, 0] = weights[0] = 1
    most = 2 * v_top * int(weights.sum())
    left = math.isqrt((1 << ((most * most).bit_length() - rng.pick(1, 2, 3))) - 1)
    share = left // (2 * int(weights.sum()))
    for level in reversed(range(levels(p))):
        both = min(left // int(weights[level]), 2 * share + 1 if level else 2 * v_top)
        v[level], left = complex(both - both // 2, both // 2), left - both * int(weights[level])
    return turned(p, rng, (r, v, start))


def extreme_words(p: Profile, rng: Rng) -> Problem:
    """The ends of each word's range."""
    r_top, v_top = tops(p)
    r, v, start = _settled(p, rng, r_top, rng.pick(v_top, -v_top - 1))
    if levels(p) > 1 and rng.pick(False, True, True):
        column = rng.pick(levels(p) - 1, rng.between(1, levels(p) - 1))
        r[rng.between(0, column - 1), column] = rng.pick(r_top, -r_top - 1) * (1 + 1j)
    return r, v * rng.pick(1, 1, 1, 0), start


def aligned(p: Profile, rng: Rng) -> Problem:
    """Every word of a row adds up along one path: the widest y, n, a and den.

    That path is seldom the optimum, but a search with no radius yet goes down it if each level's best child
    is on it. Where a smaller y is better, the row's words point against its diagonal.
    """
    (r_top, v_top), B = tops(p), levels(p)
    against = np.arange(B) < rng.pick(0, B, B, rng.between(0, B))
    slanted = np.arange(B) >= rng.pick(0, 0, B, rng.between(1, 4))  # then one part of y has it all
    slant = np.where(slanted, 1j if p.tree == "complex" else 0j, 0)
    words = np.where(against, (-r_top - 1) * (1 + slant), r_top - (r_top + 1) * slant)
    diagonal = np.where(against, rng.size(max(1, r_top // 32)), r_top)
    diagonal[-1], diagonal[0] = rng.pick(r_top, diagonal[-1]), rng.pick(r_top, diagonal[0])
    weak = rng.between(0, 2, rng.pick(0, 0, 1, 2)) % B  # where siblings are close to the best child
    diagonal[weak] = rng.size(r_top)
    r = np.triu(np.repeat(words[:, None], B, axis=1), 1) + np.diag(diagonal)
    y = (r * (1 + 1j)).sum(axis=1)
    if p.bound == "projection":
        # With v along y this path is the optimum, and it stays near it as more of v saturates.
        gain = rng.between(v_top, rng.pick(2, 2, 4, 16) * v_top) / max(abs(y[0].real), abs(y[0].imag), 1)
        v = np.rint(y.real * gain) + 1j * np.rint(y.imag * gain)
        v[-1] = rng.pick(v[-1], v_top * (1 + 1j))  # so that even a poor start prunes a child of the root
        # The bound counts on more from a weakened last row than it can give, so that siblings pass too.
        r[0, 1:] = np.rint(r[0, 1:] * rng.pick(1, 1, rng.between(0, 7) / 8))
    else:
        v = np.full(B, rng.pick(v_top, 0, 0) * (1 + 1j))
        v[rng.between(0, B) :] -= rng.between(0, 2) * (1 + 1j)
        v[0], v[-1] = rng.pick(v[0], -v_top // 8 * (1 + 1j)), v_top * (1 + 1j)
    start = rng.pick(np.full(B, 1 + 1j), np.full(B, -1 + 1j), np.full(B, -1 + 1j), rng.symbols(B))
    turn = np.full(B, rng.pick(1, 1, turns_of(p)[1]), complex)
    turn[0] = rng.pick(*turns_of(p))
    return turn_levels((r, v * rng.pick(1, 1, 1, -1, -1, 0), start), turn)


def _with_row_sums(p: Profile, sums: np.ndarray) -> np.ndarray:
    """An R with a full diagonal, and each row's sum spread evenly over its other words."""
    B, r_top = levels(p), tops(p)[0]
    r = np.eye(B, dtype=complex) * r_top
    for level in range(B - 1):
        share, odd = divmod(sums[level] - r_top, B - 1 - level)
        r[level, level + 1 :] = np.where(np.arange(B - 1 - level) < odd, share + 1, share)
    r[-1, -1] = sums[-1]
    return r


def carrying_n(p: Profile, rng: Rng) -> Problem:
    """As `proportional`, and the lowest levels fill n up to just under a power of two."""
    (r_top, v_top), B, ratio = tops(p), levels(p), rng.between(tops(p)[0] // 4 + 1, tops(p)[0])
    left = ((1 << ((p.cost_bits or 16) + rng.between(1, 3))) - rng.between(1, 2)) // code_bits(p) - 1
    sums, v = np.zeros((2, B), np.int64)
    for level in range(B - 1, 1, -1):
        v[level] = min(math.isqrt(left) // ratio, (B - level) * r_top // ratio, v_top)
        sums[level] = ratio * v[level] or math.isqrt(left)
        left -= int(sums[level]) ** 2
    r, free = _with_row_sums(p, sums), rng.between(0, 1)
    r[free], r[1 - free, 1 - free :], r[:free, free] = np.eye(B)[free], 0, 0  # two subtrees tie
    r[1 - free, 1 - free], r[1 - free, -1] = r_top, -r_top
    start = np.full(B, 1 + 1j)
    start[1 - free] = rng.pick(1 + 1j, -1 - 1j)
    return turned(p, rng, (r, v * (1 + 1j), start))


def proportional(p: Profile, rng: Rng) -> Problem:
    """Wide sums in a short search, however many levels there are.

    Along one path y is an exact multiple of v, so the projection bound is tight and prunes every other turn.
    """
    (r_top, v_top), B = tops(p), levels(p)
    widest = r_top * max(1, min(B // v_top, 4))
    ratio = rng.pick(widest, rng.between(widest // 2, widest), rng.size(widest))
    words = np.arange(B, 0, -1)
    v = np.minimum(words * r_top // ratio, rng.pick(v_top, v_top, rng.size(v_top)))
    r = _with_row_sums(p, ratio * v)
    for level in rng.pick([], [0], [1], [0, 1], rng.between(0, B - 2, 2)):  # where siblings come close
        r[level, level] = rng.size(r_top)
    start = rng.pick(np.full(B, 1 + 1j), rng.symbols(B), rng.symbols(B))
    start[rng.pick(1, 2, B) :] = 1 + 1j
    return turned(p, rng, (r, v * rng.pick(1, 1, -1) * (1 + 1j), start))


def far_centres(p: Profile, rng: Rng) -> Problem:
    """The widest centre and distance of the eigenbound."""
    r_top, v_top = tops(p)
    r, v, start = _settled(p, rng, r_top, v_top)
    reach = 1 << (p.t_bits - 1 - p.t_frac)
    if rng.pick(False, True):
        weak = rng.between(2, min(6, r_top // reach)) << max(0, p.r_bits - 2 - p.lambda_bits // 2)
        r[np.diag_indices(levels(p))] = np.where(np.arange(levels(p)) < levels(p) - 3, r_top // 16, r_top)
        r[0, 0], r[0, 1:] = weak, -reach * weak * rng.pick(1 + 1j, 1 + 1j, 1)
    else:
        far = min(rng.pick(5, 6), reach)
        diagonal = rng.size(max(1, r_top // far))
        r[:-1] = np.eye(levels(p))[:-1] * diagonal
        r[:-1, -1] = -far * diagonal
    return r, v, start


def small_core(p: Profile, rng: Rng) -> Problem:
    """Any words at all on a few levels, and of any size."""
    r, v, start = pinned(p, rng)
    B, count = levels(p), rng.between(1, 3)
    core = np.unique([*rng.pick(range(min(count, B)), [0], rng.between(0, B - 1, count)), B - 1])
    r_size, v_size = rng.pick((1, 1), (2, 1), (3, 2), *[tuple(map(rng.size, tops(p)))] * 3)
    r[np.ix_(core, core)] = np.triu(rng.words(r_size, len(core), len(core)), 1)
    r[core, core], v[core] = rng.between(1, r_size, len(core)), rng.words(v_size, len(core))
    v[core[:-1]] *= rng.pick(0, 1, 1, 1)
    start[core[:-1]] = rng.symbols(len(core) - 1)
    return turned(p, rng, (r, v, start))


def unlike_tie(p: Profile, rng: Rng) -> Problem:
    """Two leaves tie, and one has 9 times the other's n and 3 times its a."""
    r, v, start = pinned(p, rng)
    both, size, weight = rng.pick(False, True), *(rng.size(max(1, top // 2)) for top in tops(p))
    if rng.pick(False, True):  # odd mantissas, which lose nothing by narrowing
        size, weight = rng.between(1, tops(p)[0] // 2) | 1, rng.pick(1, 1, 3)
    both = both or p.tree == "real"
    r[0, 0] = r[0, -1] = 2 * size
    r[-1, -1] = size
    v[0], v[-1] = (weight * (1 + 1j), weight * (2 + 2j)) if both else (weight, weight * (1 + 1j))
    if both and levels(p) > 2:  # they differ in both bits, so n needs a second row
        r[1, -1] += size
    start[0] = rng.symbols(1)[0]
    return turned(p, rng, (r, v, start))


def full_mantissas(p: Profile, rng: Rng) -> Problem:
    """n and a^2 just fill their mantissas, and the lower levels add nothing, so keys tie with the limit."""
    r, v, start = pinned(p, rng)
    (r_top, v_top), B = tops(p), levels(p)
    size, level = min(1 << ((p.cost_bits or 16) // 2), 2 * r_top), min(rng.between(1, 2), B - 1)
    y = complex(rng.between(size * 3 // 4, size), rng.between(0, size // 2))
    r[-1, -1], r[level, level] = rng.size(max(1, size // 4)), rng.between(1, r_top)
    if level < B - 1:
        word = y / (1 if p.tree == "real" else 1 + 1j) - r[level, level]
        r[level, -1] = complex(round(word.real), round(word.imag))
    v[level] = 1 if p.bound == "projection" else rng.between(1, min(size, v_top))
    v[-1] += rng.pick(0, 1, 1j, 1 + 1j) * (1 if p.bound == "projection" else rng.between(1, min(size, v_top)))
    for free in rng.between(0, B - 1, rng.between(0, 2)):  # siblings that tie in full
        if free not in (level, B - 1):
            r[free, free], r[free, -1] = rng.size(max(1, size // 8)), 0
    return turned(p, rng, (r, v, start))


def heavy_row(p: Profile, rng: Rng) -> Problem:
    """One row makes n and a large, and the rows below it change them by less than narrowing does."""
    r, v, start = pinned(p, rng)
    (r_top, v_top), heavy = tops(p), min(rng.between(1, 2), levels(p) - 1)
    r[heavy, heavy + 1 :], v[heavy] = rng.between(r_top // 2, r_top), rng.between(1, v_top) * (1 + 1j)
    v[-1] = rng.pick(0, v_top * (1 + 1j)) if heavy < levels(p) - 1 else v[-1]
    r[heavy, heavy] = rng.pick(1, r_top)
    for level in range(heavy):
        r[level, level], r[level, -1] = 1, rng.words(rng.between(1, 2), 1)[0]
        v[level] = rng.words(rng.pick(0, 0, 1), 1)[0]
    start[: heavy + 1] = rng.symbols(heavy + 1)
    return turned(p, rng, (r, v, start))


def backward_start(p: Profile, rng: Rng) -> Problem:
    """The signs of v give a negative a, and no leaf is better if y drops the diagonal's LSB."""
    r, v, start = pinned(p, rng)
    r[0, -1] = -rng.size(tops(p)[0])
    r[0, 0] = r[-1, -1] = 1
    v[0], v[-1] = rng.size(tops(p)[1]) * (1 + 1j), 1 + 1j
    return turned(p, rng, (r, v, start))


def dense(p: Profile, rng: Rng) -> Problem:
    """Any words at all. With few antennas the search is short anyway."""
    B, (r_size, v_size) = levels(p), map(rng.size, tops(p))
    r = np.triu(rng.words(r_size, B, B), 1) + np.diag(rng.between(1, rng.size(tops(p)[0]), B))
    return r, rng.words(v_size, B), rng.symbols(B)


RECIPES: tuple[Callable[[Profile, Rng], Problem], ...] = (
    *(ordinary, tiny, faint, blind_start, unsettled_top, near_leaves, twins, cancelling_leaf),
    *(
        almost_a_power_of_two,
        extreme_words,
        dense,
        *[heavy_row, unlike_tie, full_mantissas] * 3,
        *[aligned, small_core] * 5,
    ),
)
EIGEN_RECIPES = (small_future, extreme_t, far_centres)
