"""The faulty model's nodes: docs/datapath.md's formulas, with a place for a fault at each term."""

from typing import Any

import numpy as np

from bb1.faults.catalog.sites import ANYWHERE, COLUMNS, How, Phase, Site
from bb1.faults.generator.variation import Parts
from bb1.faults.model.narrowing import at_least_one, excess, limited, narrow_row
from bb1.faults.model.operations import (
    LIMB_BITS,
    X_WORDS,
    broken,
    limb,
    low,
    magnitude,
    narrowed,
    signal,
    wide,
    wide_signal,
)
from bb1.support.jit import inlined_no_alloc, subroutine

# num and den are the key's; den is in two limbs. `rank` is the node's place among its kept siblings.
# `excess` is above 0 if its own n or a saturated.
_SCALARS = ("level", "n", "a", "num", "den_low", "den_high", "rank", "excess")
NODE = np.dtype([*((name, np.int64) for name in _SCALARS), ("x", np.int64, X_WORDS)])
_T_SITES = Site.T_WORD - Site.R_WORD


@inlined_no_alloc
def key(node: Any) -> tuple[int, Any]:
    return node.num, wide(node.den_low) + (wide(node.den_high) << LIMB_BITS)


@inlined_no_alloc
def set_den(node: Any, den: Any) -> None:
    node.den_low, node.den_high = limb(den, 0), limb(den, 1)


@inlined_no_alloc
def square(value: int) -> Any:
    return wide(abs(value)) * wide(abs(value))


@inlined_no_alloc
def code_at(run: Any, node: Any, level: int) -> int:
    bit = level * run.code_bits
    return node.x[bit >> 6] >> (bit & 63) & (1 << run.code_bits) - 1


@inlined_no_alloc
def _symbol(run: Any, code: int) -> tuple[int, int]:
    return 1 - 2 * (code & 1), (1 - (code & 2)) * (run.code_bits - 1)


@subroutine
def load(run: Any, tables: Parts, k: int) -> None:
    B, r, imaginary, count = run.levels, tables.r, run.code_bits - 1, 0
    for level in range(B):
        run.start[level], run.lam[level] = tables.start[k, level], tables.lam[k, level] if run.eigen else 0.0
        run.v[level, 0], run.v[level, 1] = tables.v[k, level, 0], tables.v[k, level, imaginary] * imaginary
        run.diagonal[level], run.rows[level] = r[k, level, level, 0], count
        for column in range(level + 1, B):
            re, im = r[k, level, column, 0], r[k, level, column, imaginary]
            if re or im:
                run.r[count, 0], run.r[count, 1], run.r[count, 2] = re, im * imaginary, column
                count += 1
    run.rows[B], run.effort = count, run.effort + B * B // 48
    for place in range(tables.t.shape[1]):
        run.t[place, 0], run.t[place, 1] = tables.t[k, place].real, tables.t[k, place].imag
    for u in range(run.inputs):
        run.s[u, 0], run.s[u, 1] = tables.s[k, u, 0], tables.s[k, u, imaginary] * imaginary
        run.shift = tables.shift[k, 0]
        for level in range(B):
            run.m[level, u, 0] = tables.m[k, level, u, 0]
            run.m[level, u, 1] = tables.m[k, level, u, imaginary] * imaginary


@inlined_no_alloc
def _signed(run: Any, site: int, code: int, part: int, sign: int) -> int:
    """Only a negation can saturate."""
    return part if sign > 0 and run.how == How.SATURATED else sign * signal(run, site, code, part)


@subroutine
def _faulty_term(run: Any, sites: int, re: int, im: int, code: int, row: int, column: int) -> tuple[int, int]:
    single = not sites and run.size == 0
    place = COLUMNS * row + column if single else row if run.place < COLUMNS else COLUMNS + column
    if broken(run, Site.R_WORD + sites, place):
        return 0, 0
    re, im = signal(run, Site.R_RE + sites, code, re), signal(run, Site.R_IM + sites, code, im)
    x_re, x_im = _symbol(run, code)
    y_re = _signed(run, Site.R_RE_IN_RE + sites, code, re, x_re)
    y_re += _signed(run, Site.R_IM_IN_RE + sites, code, im, -x_im)
    y_im = _signed(run, Site.R_RE_IN_IM + sites, code, re, x_im)
    y_im += _signed(run, Site.R_IM_IN_IM + sites, code, im, x_re)
    return signal(run, Site.R_TERM_RE + sites, code, y_re), signal(run, Site.R_TERM_IM + sites, code, y_im)


@inlined_no_alloc
def _term(run: Any, sites: int, re: int, im: int, code: int, row: int, column: int) -> tuple[int, int]:
    """word * symbol. `sites` is 0 for a word of R, and _T_SITES for one of T."""
    if Site.R_WORD + sites <= run.site <= Site.R_TERM_IM + sites:
        return _faulty_term(run, sites, re, im, code, row, column)
    x_re, x_im = _symbol(run, code)
    return re * x_re - im * x_im, re * x_im + im * x_re


@subroutine
def fill_rests(run: Any) -> None:
    rest = 0
    for level in range(run.levels):
        run.rest[level], share = signal(run, Site.REST, ANYWHERE, rest), 0
        for part in range(run.code_bits * (level < run.levels - 1)):
            word = signal(run, Site.V_RE + part, level, run.v[level, part])
            size = word * word if run.projection else magnitude(run, Site.ABS_V_RE + part, ANYWHERE, word)
            share += signal(run, Site.SHARE_RE + part, ANYWHERE, size)
        rest = max(0, run.rest[level] + signal(run, Site.SHARE, ANYWHERE, share))


@inlined_no_alloc
def _gap(run: Any, centre: int, margin: int, code: int) -> int:
    offset = magnitude(run, Site.ABS_CENTRE, code, centre) - (1 << run.t_frac)
    gap = magnitude(run, Site.ABS_OFFSET, code, offset) - margin
    if gap < 0 and not broken(run, Site.GAP_FLOOR, code):
        gap = 0
    if gap > run.gap_limit:
        faulty = broken(run, Site.GAP_CEILING, code)
        wrong = gap & run.gap_limit if run.how == How.CUT else run.gap_limit + run.size if run.size else gap
        gap = wrong if faulty else run.gap_limit
    return signal(run, Site.GAP, code, gap)


@subroutine
def _fill_futures(run: Any, lam: int, parent: Any, level: int) -> None:
    B, first, t, futures = run.levels, 0, run.t, run.future
    for above in range(1, level):
        first += above * (B - above)
    for code in range(4):
        futures[code] = 0
    margin = signal(run, Site.MARGIN, ANYWHERE, B - level + 1)
    for row in range(level):
        words, far_re, far_im = first + row * (B - level) - level, 0, 0
        for column in range(level + 1, B):
            re, im = _term(
                run,
                _T_SITES,
                t[words + column, 0],
                t[words + column, 1],
                code_at(run, parent, column),
                row,
                column,
            )
            far_re, far_im = far_re + re, far_im + im
        for code in range(4):
            re, im = _term(run, _T_SITES, t[words + level, 0], t[words + level, 1], code, row, level)
            for part in range(2):
                centre = signal(run, Site.CENTRE_RE + part, code, far_im + im if part else far_re + re)
                gap = signal(
                    run, Site.GAP_OF_LANE, 8 * row + 4 * part + code, _gap(run, centre, margin, code)
                )
                futures[code] += signal(run, Site.GAP_SQUARED, code, gap * gap)
    for code in range(4):
        product, shift = lam * signal(run, Site.DISTANCE, code, futures[code]), run.future_shift
        if shift > 0 and broken(run, Site.FUTURE_ROUNDING, code):
            product += 1 << shift - 1 if run.how == How.NEAREST else (1 << shift) - 1
        future = product >> shift if shift >= 0 else product << -shift
        futures[code] = signal(run, Site.FUTURE, code, future)
    run.effort += level * (B - level + 12) // 12


@subroutine
def form_children(run: Any, parent: Any, codes: int, children: np.ndarray) -> None:
    """Form child c for each c in the mask `codes`."""
    level, r = parent.level - 1, run.r
    row_re = row_im = 0
    for word in range(run.rows[level], run.rows[level + 1]):
        column = r[word, 2]
        re, im = _term(run, 0, r[word, 0], r[word, 1], code_at(run, parent, column), level, column)
        row_re, row_im = row_re + re, row_im + im
    row_re, row_im = signal(run, Site.ROW_RE, ANYWHERE, row_re), signal(run, Site.ROW_IM, ANYWHERE, row_im)
    diagonal = signal(run, Site.DIAGONAL, level, run.diagonal[level])
    v_re = signal(run, Site.V_RE, level, run.v[level, 0])
    v_im = signal(run, Site.V_IM, level, run.v[level, 1])
    past_n = signal(run, Site.PARENT_N, ANYWHERE, parent.n)
    past_a = signal(run, Site.PARENT_A, ANYWHERE, parent.a)
    lam = 0
    if run.eigen and level and run.now == Phase.SEARCH:
        lam = signal(run, Site.LAMBDA, level, run.lam[level])
    if lam:
        _fill_futures(run, lam, parent, level)

    for code in range(4):
        if not codes >> code & 1:
            continue
        x_re, x_im = _symbol(run, code)
        y_re, y_im = row_re + diagonal * x_re, row_im + diagonal * x_im
        if run.narrows_y:
            y_re, y_im = narrow_row(run, 0, code, y_re), narrow_row(run, 1, code, y_im) if x_im else 0
        y_re, y_im = signal(run, Site.Y_RE, code, y_re), signal(run, Site.Y_IM, code, y_im)
        power = signal(run, Site.SQUARE_RE, code, y_re * y_re) + signal(
            run, Site.SQUARE_IM, code, y_im * y_im
        )
        match = signal(run, Site.MATCH_RE, code, v_re * (y_re if run.projection else x_re))
        match += signal(run, Site.MATCH_IM, code, v_im * (y_im if run.projection else x_im))
        # A fault may make a sum larger than its word. It then wraps, as it does in an engine.
        n = past_n + signal(run, Site.POWER, code, power) & (1 << run.n_bits) - 1
        a = past_a + signal(run, Site.MATCH, code, match) << 64 - run.a_bits >> 64 - run.a_bits
        child = children[code]
        if run.limits_sums:
            child.excess = excess(run, Site.FLAG_BY_N, code, n, run.n_ceiling)
            child.excess += excess(run, Site.FLAG_BY_A, code, a, run.a_ceiling)
            n = limited(run, Site.N_LIMIT, code, n, 0, run.n_ceiling, False)
            a = limited(run, Site.A_LIMIT, code, a, -run.a_ceiling, run.a_ceiling, False)
        n, a = signal(run, Site.N, code, n), signal(run, Site.A, code, a)
        if not n and broken(run, Site.ONE_IN_NODE, code):
            n = 1
        child.level, child.n, child.a, bit = level, n, a, level * run.code_bits
        for word in range(X_WORDS):
            child.x[word] = parent.x[word]
        child.x[bit >> 6] |= code << (bit & 63)
        if run.now == Phase.WALK:
            continue

        if run.projection:
            weight = wide(at_least_one(run, Site.ONE_IN_DEN, code, n))
            den = wide_signal(run, Site.A_SQUARED, code, square(a))
            den = den + wide_signal(run, Site.REST_N, code, wide(run.rest[level]) * weight)
        else:
            den = square(signal(run, Site.REACH, code, magnitude(run, Site.ABS_A, code, a) + run.rest[level]))
        num = at_least_one(run, Site.ONE_IN_NUM, code, n) + (run.future[code] if lam else 0)
        num = signal(run, Site.NUM, code, num & (1 << run.num_bits) - 1)
        den = wide_signal(run, Site.DEN, code, den)
        child.num = low(narrowed(run, Site.ROUND_KEY_NUM, code, wide(num), False))
        set_den(child, narrowed(run, Site.ROUND_KEY_DEN, code, den, True))
    run.effort += (run.rows[level + 1] - run.rows[level] >> 3) + (
        1 if run.now == Phase.WALK else 1 + 2 * run.code_bits
    )
