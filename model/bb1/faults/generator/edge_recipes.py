"""Recipes that put a narrow word at an edge: of its rounding, of its limit, or of what M s can reach.

All but a few levels are `pinned`, and add nothing to n or a. So a sum is what those few make it.
"""

import math

import numpy as np

from bb1.faults.catalog.proofs import dropped_bits
from bb1.faults.generator.problems import Problem, Rng, aim, legal, own_words, pinned, tops, turned, y_unit
from bb1.spec.blocks import narrow_row
from bb1.spec.profile import Profile, code_bits, has_a, inputs, levels, narrows_y
from bb1.spec.ranges import largest_rows, product_range, reached
from bb1.spec.signal_widths import ceiling, largest_shift
from bb1.spec.tables import Batch


def near_an_edge(rng: Rng, dropped: int, limit: int, reach: int) -> int:
    """A sum that is small, at the limit or a power of two beyond it, with telling bits to drop."""
    unit, most = 1 << dropped, reach >> dropped
    edges = [
        limit + rng.between(-1, 2),
        ((limit + 1) << rng.between(0, (most // (limit + 1)).bit_length())) + rng.between(0, 2),
    ]
    kept = rng.pick(0, 0, 1, 2, rng.size(most + 1), most, *(edges * 2 if limit <= most else []))
    bit = (1 << rng.between(0, dropped - 2)) >> (1 if dropped < 2 else 0)  # below the highest, or 0
    lost = rng.pick(0, unit // 2, unit // 2, unit // 2 + bit, bit, rng.between(0, unit - 1))
    return rng.pick(kept, -kept - rng.between(0, 1)) * unit + lost


def _set_row(p: Profile, rng: Rng, r: np.ndarray, level: int, total: complex) -> complex:
    """Bring a row's sum along code 0 near `total`, by the words of the highest columns. Returns its y."""
    r_top, real = tops(p)[0], p.tree == "real"
    left = total.real if real else total / (1 + 1j)
    diagonal = rng.pick(1, rng.size(r_top), rng.size(r_top), r_top) if level < len(r) - 1 else left.real
    r[level], r[level, level] = 0, min(max(round(diagonal), 1), r_top)
    left -= r[level, level]
    for column in range(len(r) - 1, level, -1):
        r[level, column] = complex(*(min(max(round(x), -r_top - 1), r_top) for x in (left.real, left.imag)))
        left -= r[level, column]
    made = r[level].sum() * (1 if real else 1 + 1j)
    return complex(narrow_row(p, int(made.real)), narrow_row(p, int(made.imag)))


def _quiet(p: Profile, rng: Rng) -> Problem:
    """Pinned, with the start vector on the path, and the least n at the top."""
    r, v, start = pinned(p, rng)
    r[-1, -1], start[:] = rng.pick(1, min(y_unit(p), tops(p)[0])), 1 + 1j
    return r, v, start


def _any_way(p: Profile, rng: Rng, problem: Problem) -> Problem:
    r, v, start = problem
    start[: rng.pick(0, 0, 1, 2)] *= -1
    return turned(p, rng, (r, v * rng.pick(1, -1), start * rng.pick(1, -1)))


def y_at_an_edge(p: Profile, rng: Rng) -> Problem:
    r, v, start = _quiet(p, rng)
    limit, v_top = ceiling(p.y_bits, signed=True), tops(p)[1]
    v[-1] = rng.pick(0, rng.size(v_top))
    for level in range(min(rng.between(1, 3), levels(p))):
        re, im = (near_an_edge(rng, dropped_bits(p), limit, largest_rows(p)[level]) for _ in range(2))
        _set_row(
            p,
            rng,
            r,
            level,
            rng.pick(complex(re, im), re + 1j * (re & 1), (im & 1) + 1j * im)
            if p.tree == "complex"
            else complex(re),
        )
        v[level] = rng.words(rng.size(v_top), 1)[0]
    return _any_way(p, rng, (r, v, start))


def _aim_of(rng: Rng, limit: int) -> int:
    return limit + rng.pick(-1, 0, 0, 1, 1, 2, rng.size(limit), -rng.size(limit) // 4)


def n_at_its_limit(p: Profile, rng: Rng) -> Problem:
    """The lowest rows fill n with ever smaller squares."""
    r, v, start = _quiet(p, rng)
    left = _aim_of(rng, ceiling(p.n_bits)) - code_bits(p) * narrow_row(p, int(r[-1, -1].real)) ** 2
    limits, share, lowest = reached(p), rng.pick(1, 1, 2), rng.pick(0, 0, 1)
    rows = min(levels(p) - 1, lowest + left // limits[0].y ** 2 + rng.between(3, 5))
    gain, sign = rng.size(tops(p)[1]) / max(math.isqrt(max(left, 0)), 1), rng.pick(1, 1, -1)
    for level in range(rows - 1, lowest - 1, -1):
        re = min(math.isqrt(max(left, 0) // share), limits[level].y)
        im = math.isqrt(min(max(left - re * re, 0), limits[level].n_term - limits[level].y ** 2))
        if y_unit(p) == 1 and p.tree == "complex" and (re + im) % 2:
            re, im = (re, im - 1) if im else (re - 1, im)
        if re:
            y = _set_row(p, rng, r, level, complex(re, im) * rng.pick(1, sign) * y_unit(p))
            left, share, v[level] = left - round(abs(y) ** 2), 1, np.round(y * gain)
    v[-1] = rng.pick(0, 1)
    return _any_way(p, rng, (r, v, start))


def a_at_its_limit(p: Profile, rng: Rng) -> Problem:
    """The lowest rows fill a with a large v, so that n stays small."""
    r, v, start = _quiet(p, rng)
    left, v_top, both = _aim_of(rng, ceiling(p.a_bits, signed=True)), tops(p)[1], code_bits(p)
    if p.bound != "projection":
        count = min(levels(p), left // (2 * v_top) + rng.between(1, 3))
        share, odd = divmod(max(left, 0), 2 * count)
        v[:count] = np.where(np.arange(2 * count) < odd, share + 1, share).astype(float).view(complex)
        return _any_way(p, rng, (r, v, start))
    weight, sign, lowest = (
        rng.pick(v_top, v_top, rng.between(v_top // 2 + 1, v_top)),
        rng.pick(1, -1),
        rng.pick(0, 0, 1),
    )
    count = min(levels(p) - 2, max(rng.between(1, 4), left // (weight * reached(p)[0].y) + 1))
    for level in range(min(lowest + count, levels(p) - 2), lowest - 1, -1):
        wanted = (
            -(-left // (weight * both * (level - lowest))) - 1
            if level > lowest
            else -(-left // v_top // both)
        )
        y = _set_row(p, rng, r, level, max(wanted, 1) * sign * (1 + 1j) * y_unit(p))
        for part, turn in ((y.real, 1), (y.imag, 1j))[:both]:
            word = min(max(left, 0) // max(int(abs(part)), 1), weight if level > lowest else v_top)
            v[level], left = v[level] + word * turn, left - word * int(abs(part))
    return _any_way(p, rng, (r, v, start))


def v_at_an_edge(p: Profile, rng: Rng) -> Batch:
    """Any shift, and products that lie at an edge of its rounding or of v, or are the largest of all."""
    (r, v, start), B, U = _quiet(p, rng), levels(p), inputs(p)
    busy = np.unique(rng.between(0, B - 1, rng.between(1, 6 // code_bits(p))))
    r[busy] = np.eye(B)[busy] * rng.between(min(y_unit(p), tops(p)[0]), rng.size(tops(p)[0]) + y_unit(p))
    problem, top = legal(p, [(r, v, start)]), 1 << (p.s_bits - 1)
    strongest = np.full(U, -top * (1 + 1j))
    places = -np.minimum(2.0 ** np.minimum(np.arange(U) * (p.m_bits - 1), p.s_bits), top)
    anything = rng.between(-top, top - 1, U) + 1j * rng.between(-top, top - 1, U)
    with_a_unit = np.where(np.arange(U) == rng.between(0, U - 1), rng.pick(1, -1), strongest)
    shift, products = rng.between(0, largest_shift(p)), np.zeros(B, complex)
    shift = rng.pick(shift, shift, rng.between(0, max(0, largest_shift(p) - p.v_bits)))
    for level in busy:
        products[level] = complex(
            *(
                near_an_edge(rng, shift, (1 << (p.v_bits - 1)) - 1, product_range(p, part)[1])
                for part in range(2)
            )
        )
    if not rng.between(0, 3):  # a tie but for one bit
        shift = rng.between(2, largest_shift(p))
        bits = (1 << shift) >> rng.between(2, rng.pick(2, shift), len(busy))
        products[busy] = (((1 << shift) >> 1) + bits) * rng.pick(1, -1) * (1 + 1j)
    if p.tree == "complex":  # one part can be largest only at the other's cost
        products = rng.pick(products, products, products.real + 0j, 1j * products.imag)
    problem.s[0] = own_words(p, rng.pick(strongest, strongest, with_a_unit, with_a_unit, places, anything))
    problem.m[0], problem.shift[0] = 0, shift
    if not rng.between(0, 5):
        problem.m[0, busy[0]] = own_words(p, np.array(-(1 + 1j) * (1 << (p.m_bits - 1))))
        products[busy[0]] = problem.m[0, busy[0]] @ problem.s[0]
    aim(p, problem, own_words(p, products))
    for level in busy if not has_a(p) else ():  # or else such a v would only saturate y
        row = problem.r[0].astype(complex)
        _set_row(p, rng, row, level, complex(problem.v[0, level] + rng.between(-2, 2) * y_unit(p)))
        problem.r[0, level] = row[level].real
    return problem


def at_edges(p: Profile, rng: Rng) -> list[Batch]:
    """Problems from each recipe that the profile has a use for."""
    draws = {
        y_at_an_edge: 6 if narrows_y(p) else 0,
        n_at_its_limit: 4 if p.n_bits else 0,
        a_at_its_limit: 5 if p.a_bits and has_a(p) else 0,
    }
    made = []
    for recipe, count in draws.items():
        for _ in range(count):
            r, v, start = recipe(p, rng)
            # With beta = "channel", v would move the rows that the recipe has placed.
            made.append(legal(p, [(r, v if has_a(p) else np.zeros_like(v), start)]))
    if p.mrt == "engine":
        made += [v_at_an_edge(p, rng) for _ in range(8)]
    return made
