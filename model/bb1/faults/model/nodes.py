"""The faulty model's nodes: the blocks row, sums, bound and key, with a site for a fault at each term."""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, IM, R_TERM_SITES, RE, T_TERM_SITES, Effect, Phase, Site
from bb1.faults.model.costs import narrowed
from bb1.faults.model.narrowing import at_least_one, excess, limited, narrow_row
from bb1.faults.model.operations import (
    inject,
    inject_part,
    inject_parts,
    inject_wide,
    is_broken,
    magnitude,
    reads_as_zero,
    wrapped,
)
from bb1.faults.model.state import CHILDREN, X_WORDS, code_at, set_den
from bb1.faults.model.wide_words import low, square, wide
from bb1.support.jit import inlined_no_alloc, subroutine

_Sites = tuple[int, ...]  # R_TERM_SITES or T_TERM_SITES


@inlined_no_alloc
def _symbol(run: Any, code: int) -> tuple[int, int]:
    """Without a branch, since this is the innermost loop. The real tree has no imaginary part."""
    return 1 - (2 * (code & 1)), (1 - (code & 2)) * (run.code_bits - 1)


@inlined_no_alloc
def _times_sign(run: Any, site: int, part: int, into: int, code: int, value: int, sign: int) -> int:
    """One part of a word, on its way into one part of its term. Only a negation can saturate."""
    if into != run.variant or (sign > 0 and run.effect == Effect.SATURATED):
        return sign * value
    return sign * inject_part(run, site, part, code, value)


@subroutine
def faulty_term(
    run: Any, sites: _Sites, re: int, im: int, code: int, row: int, column: int
) -> tuple[int, int]:
    word_site, part_site, negation_site, term_site = sites
    if reads_as_zero(run, word_site, row, column):
        return 0, 0
    re, im = inject_parts(run, part_site, code, re, im)
    x_re, x_im = _symbol(run, code)
    term_re = _times_sign(run, negation_site, RE, RE, code, re, x_re)
    term_re += _times_sign(run, negation_site, IM, RE, code, im, -x_im)
    term_im = _times_sign(run, negation_site, RE, IM, code, re, x_im)
    term_im += _times_sign(run, negation_site, IM, IM, code, im, x_re)
    return inject_parts(run, term_site, code, term_re, term_im)


@inlined_no_alloc
def _term(
    run: Any, sites: _Sites, faulty: bool, re: Any, im: Any, code: int, row: int, column: int
) -> tuple[int, int]:
    """word * symbol. `faulty` says whether the run's site is one of `sites`."""
    if faulty:
        return faulty_term(run, sites, re, im, code, row, column)
    x_re, x_im = _symbol(run, code)
    return (re * x_re) - (im * x_im), (re * x_im) + (im * x_re)


@inlined_no_alloc
def _real_row_sum(run: Any, parent: Any, level: int) -> int:
    """With no fault in a term. One word of the path at a time, so that it compiles to SIMD instructions."""
    total, first = 0, run.r_first[level]
    while first < run.levels:
        end = min((first | 63) + 1, run.levels)
        signs = parent.x[first >> 6]
        for column in range(first, end):
            word = run.r[RE, level, np.uint64(column)]
            total += -word if (signs >> (column & 63)) & 1 else word
        first = end
    return total


@inlined_no_alloc
def _off_diagonal(run: Any, parent: Any, level: int) -> tuple[int, int]:
    sum_re, sum_im, faulty = 0, 0, run.site in R_TERM_SITES
    if run.code_bits == 1 and not faulty:
        sum_re = _real_row_sum(run, parent, level)
    else:
        for column in range(run.r_first[level], run.levels):
            at = np.uint64(column)
            r_re, r_im = np.int64(run.r[RE, level, at]), np.int64(run.r[IM, level, at])
            if r_re or r_im:
                code = code_at(run, parent, column)
                re, im = _term(run, R_TERM_SITES, faulty, r_re, r_im, code, level, column)
                sum_re, sum_im = sum_re + re, sum_im + im
    return inject_parts(run, Site.OFF_DIAGONAL, ANYWHERE, sum_re, sum_im)


@subroutine
def fill_rests(run: Any) -> None:
    rest = 0
    for level in range(run.levels):
        run.rest[level], term = inject(run, Site.REST, ANYWHERE, rest), 0
        for part in range(run.code_bits if level < run.levels - 1 else 0):
            word = inject_part(run, Site.V, part, level, run.v[level, part])
            if run.projection:
                size = word * word
            else:
                size = magnitude(run, Site.ABS_V, ANYWHERE, word) if part == run.part else abs(word)
            term += inject_part(run, Site.REST_PART, part, ANYWHERE, size)
        rest = max(0, run.rest[level] + inject(run, Site.REST_TERM, ANYWHERE, term))


@inlined_no_alloc
def _gap(run: Any, centre: int, margin: int, code: int) -> int:
    offset = magnitude(run, Site.ABS_CENTRE, code, centre) - (1 << run.t_frac)
    gap = magnitude(run, Site.ABS_OFFSET, code, offset) - margin
    if gap < 0 and not is_broken(run, Site.GAP_FLOOR, code):
        gap = 0
    if gap > run.gap_limit:
        if not is_broken(run, Site.GAP_CEILING, code):
            gap = run.gap_limit
        elif run.effect == Effect.CUT:
            gap &= run.gap_limit
        elif run.effect == Effect.ADD:
            gap = run.gap_limit + run.amount
    return inject(run, Site.GAP, code, gap)


@subroutine
def _fill_distances(run: Any, parent: Any, level: int) -> None:
    """Into `run.future`, for each code."""
    B, t, first_word, faulty = run.levels, run.t, 0, run.site in T_TERM_SITES
    for below in range(1, level):
        first_word += below * (B - below)
    for code in range(4):
        run.future[code] = 0
    margin = inject(run, Site.MARGIN, ANYWHERE, B - level + 1)
    for row in range(level):
        at = first_word + (row * (B - level)) - level  # where this row's column 0 would be
        fixed_re = fixed_im = 0
        for column in range(level + 1, B):
            code = code_at(run, parent, column)
            re, im = _term(run, T_TERM_SITES, faulty, t[at + column, 0], t[at + column, 1], code, row, column)
            fixed_re, fixed_im = fixed_re + re, fixed_im + im
        for code in range(4):
            re, im = _term(run, T_TERM_SITES, faulty, t[at + level, 0], t[at + level, 1], code, row, level)
            re, im = inject_parts(run, Site.CENTRE, code, fixed_re + re, fixed_im + im)
            for part in range(2):
                gap = _gap(run, re if part == RE else im, margin, code)
                gap = inject_part(run, Site.GAP_OF_LANE, part, (4 * row) + code, gap)
                run.future[code] += inject(run, Site.GAP_SQUARED, code, gap * gap)
    run.effort += (level * (B - level + 12)) // 12


@inlined_no_alloc
def _fill_futures(run: Any, lam: int, parent: Any, level: int) -> None:
    _fill_distances(run, parent, level)
    for code in range(4):
        product, shift = lam * inject(run, Site.DISTANCE, code, run.future[code]), run.future_shift
        if shift > 0 and is_broken(run, Site.FUTURE_ROUNDING, code):
            product += (1 << (shift - 1)) if run.effect == Effect.NEAREST else (1 << shift) - 1
        future = (product >> shift) if shift >= 0 else (product << -shift)
        run.future[code] = inject(run, Site.FUTURE, code, future)


@inlined_no_alloc
def _set_sums(run: Any, child: Any, code: int, n: int, a: int) -> None:
    """From n and a before their limits."""
    # A fault may make a sum larger than its word. It then wraps, as it does in an engine.
    n, a = n & ((1 << run.n_bits) - 1), wrapped(a, run.a_bits)
    if run.limits_sums:
        child.excess = excess(run, Site.FLAG_BY_N, code, n, run.n_ceiling)
        child.excess += excess(run, Site.FLAG_BY_A, code, a, run.a_ceiling)
        n = limited(run, Site.N_LIMIT, RE, code, n, 0, run.n_ceiling)
        a = limited(run, Site.A_LIMIT, RE, code, a, -run.a_ceiling, run.a_ceiling)
    child.n, child.a = inject(run, Site.N, code, n), inject(run, Site.A, code, a)
    if child.n == 0 and is_broken(run, Site.ONE_IN_NODE, code):
        child.n = 1


@inlined_no_alloc
def _set_path(run: Any, child: Any, code: int, parent: Any) -> None:
    child.level = parent.level - 1
    for word in range(X_WORDS):
        child.x[word] = parent.x[word]
    bit = child.level * run.code_bits
    child.x[bit >> 6] |= code << (bit & 63)


@inlined_no_alloc
def _set_key(run: Any, child: Any, code: int, future: int) -> None:
    n, a, rest = child.n, child.a, run.rest[child.level]
    if not run.has_a:
        child.num, child.den_low, child.den_high = n, 1, 0
        return
    if run.projection:
        rest_n = wide(rest) * wide(at_least_one(run, Site.ONE_IN_DEN, code, n))
        den = inject_wide(run, Site.A_SQUARED, code, square(a)) + inject_wide(run, Site.REST_N, code, rest_n)
    else:
        den = square(inject(run, Site.REACH, code, magnitude(run, Site.ABS_A, code, a) + rest))
    num = (at_least_one(run, Site.ONE_IN_NUM, code, n) + future) & ((1 << run.num_bits) - 1)
    num, den = inject(run, Site.NUM, code, num), inject_wide(run, Site.DEN, code, den)
    child.num = low(narrowed(run, Site.ROUND_KEY_NUM, code, wide(num), False))
    set_den(child, narrowed(run, Site.ROUND_KEY_DEN, code, den, True))


@subroutine
def form_children(run: Any, parent: Any, codes: int, nodes: np.ndarray) -> None:
    """Form child c in nodes[CHILDREN + c], for each c in the mask `codes`. The walk needs no keys."""
    level, searching = parent.level - 1, run.now == Phase.SEARCH
    fixed_re, fixed_im = _off_diagonal(run, parent, level)
    diagonal = inject(run, Site.DIAGONAL, level, run.diagonal[level])
    v_re, v_im = inject_parts(run, Site.V, level, run.v[level, 0], run.v[level, 1])
    parent_n = inject(run, Site.PARENT_N, ANYWHERE, parent.n)
    parent_a = inject(run, Site.PARENT_A, ANYWHERE, parent.a)
    lam = inject(run, Site.LAMBDA, level, run.lam[level]) if run.eigen and level and searching else 0
    if lam:
        _fill_futures(run, lam, parent, level)

    for code in range(4):
        if not (codes >> code) & 1:
            continue
        x_re, x_im = _symbol(run, code)
        y_re, y_im = fixed_re + (diagonal * x_re), fixed_im + (diagonal * x_im)
        if not run.has_a:
            y_re -= v_re
        if run.narrows_y:
            y_re = narrow_row(run, RE, code, y_re)
            y_im = narrow_row(run, IM, code, y_im) if run.code_bits == 2 else 0
        y_re, y_im = inject_parts(run, Site.Y, code, y_re, y_im)

        re, im = inject_parts(run, Site.Y_SQUARED, code, y_re * y_re, y_im * y_im)
        n_term = inject(run, Site.N_TERM, code, re + im)
        along_re, along_im = (y_re, y_im) if run.projection else (x_re, x_im)
        re, im = inject_parts(run, Site.A_PRODUCT, code, v_re * along_re, v_im * along_im)
        a_term = inject(run, Site.A_TERM, code, re + im) if run.has_a else 0

        child = nodes[CHILDREN + code]
        _set_path(run, child, code, parent)
        _set_sums(run, child, code, parent_n + n_term, parent_a + a_term)
        if searching:
            _set_key(run, child, code, run.future[code] if lam else 0)
    run.effort += (run.r_used[level] // 8) + (1 + (2 * run.code_bits) if searching else 1)
