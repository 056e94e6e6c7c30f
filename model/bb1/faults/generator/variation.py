"""Small random changes to a problem that leave it legal stimulus. The same state gives the same changes."""

from typing import Any

import numpy as np

from bb1.channels.draws import SPLITMIX_STEP, scramble_one
from bb1.faults.generator.aiming import aim_row, clipped, row_product, word_at
from bb1.faults.model.narrowing import round_by
from bb1.faults.model.operations import wrapped
from bb1.faults.model.state import Parts
from bb1.frontend.eigen import eigen_tables, quantize_eigen_tables
from bb1.support.jit import inlined_no_alloc, jit, subroutine

_QUARTER_TURN = np.array([1, 3, 0, 2], np.uint8)  # the code of j * symbol
_MANY_LEVELS = 32
_MRT_KINDS = 8  # the kinds of change that `_follow_v` makes to s, the shift or a row of M


@subroutine
def draw(state: np.ndarray, below: int) -> int:
    state[0] += SPLITMIX_STEP
    return (np.int64(scramble_one(state[0]) >> np.uint64(32)) * below) >> 32  # type: ignore[return-value]


@subroutine
def _move(state: np.ndarray, word: np.ndarray, bits: int) -> None:
    """One part or both take a step of any size, or go to an end of their range."""
    top, kind, part = float(1 << (bits - 1)), draw(state, 16), draw(state, len(word))
    if kind < 3:
        ends = (0.0, 0.0, 1.0, -1.0, -top, -top, top - 1)
        if kind == 2:
            word[-1 - part] = ends[draw(state, 7)]
        word[part] = ends[draw(state, 7)]
        return
    size = 1 << draw(state, 1 + draw(state, bits))
    word[part] += (1 + draw(state, size)) * (1 - 2 * draw(state, 2))
    if kind >= 13:
        word[-1 - part] += draw(state, 2 * size + 1) - size


@inlined_no_alloc
def _turn(word: np.ndarray, way: int) -> None:
    """Multiply by j or by -j. A real word changes its sign."""
    first, last = word[0], word[-1]
    word[-1] = way * first
    word[0] = -way * last if len(word) > 1 else -first


@inlined_no_alloc
def _scale(word: np.ndarray, factor: float) -> None:
    for part in range(len(word)):
        word[part] *= factor


@subroutine
def _busy_level(state: np.ndarray, v: np.ndarray, first: int) -> int:
    """A level from `first` up. One that weighs nothing in a is seldom what decides."""
    count = len(v) - first
    level = first + draw(state, count)
    for _ in range(3 if len(v) <= _MANY_LEVELS else draw(state, 4 * count)):
        if v[level, 0] or v[level, -1]:
            break
        level = first + draw(state, count)
    return level


@subroutine
def _change(
    state: np.ndarray, bits: tuple[int, int], r: np.ndarray, v: np.ndarray, start: np.ndarray
) -> None:
    B, kind, real = len(v), draw(state, 32), v.shape[1] == 1
    level = _busy_level(state, v, 0)
    if B > _MANY_LEVELS and not draw(state, 4):  # the recipes put most of what matters near the two ends
        level = draw(state, 6) - 2
        level = level + B if level < 0 else level
    factor = (0.5, 0.75, 0.9375, 1.0625, 1.375, 2.0)[draw(state, 6)]
    if kind < 11:  # a word of v
        _move(state, v[level], bits[1])
    elif kind < 21:  # a word of R
        column = level if kind < 15 else B - 1 if kind < 17 else _busy_level(state, v, level)
        _move(state, r[level, column], bits[0])
    elif kind < 23:  # a start code
        start[level] = draw(state, 2 if real else 4)
    elif kind < 26:  # turning levels moves their codes, and changes no cost
        for k in range(level, level + 1) if kind < 25 else range(0, B - 1 if real else B):
            start[k] = start[k] ^ 1 if real else _QUARTER_TURN[start[k]]
            _turn(v[k], 1)
            for other in range(B):
                if other != k:
                    _turn(r[min(k, other), max(k, other)], 1 if k < other else -1)
    elif kind < 28:  # the scale of v, or of its lower levels
        for k in range(B) if kind < 27 else range(level + 1):
            _scale(v[k], factor)
    elif kind < 31:  # the scale of R, of a row, or of the upper rows
        for k in range(0, B) if kind < 29 else range(level, level + 1) if kind < 30 else range(level, B):
            for column in range(k, B):
                _scale(r[k, column], factor)
    else:  # a row keeps only its diagonal
        for column in range(level + 1, B):
            _scale(r[level, column], 0.0)


@subroutine
def copy_problem(source: Parts, k: int, target: Parts, place: int) -> None:
    _, B, parts = source.v.shape
    for level in range(B):
        target.start[place, level] = source.start[k, level]
        for part in range(parts):
            target.v[place, level, part] = source.v[k, level, part]
            for column in range(level, B):
                target.r[place, level, column, part] = source.r[k, level, column, part]
    for level in range(source.lam.shape[1]):
        target.lam[place, level] = source.lam[k, level]
    for word in range(source.t.shape[1]):
        target.t[place, word] = source.t[k, word]
    for u in range(source.s.shape[1]):
        target.shift[place, 0] = source.shift[k, 0]
        for part in range(parts):
            target.s[place, u, part] = source.s[k, u, part]
            for level in range(B):
                target.m[place, level, u, part] = source.m[k, level, u, part]


@inlined_no_alloc
def _move_within(state: np.ndarray, word: np.ndarray, bits: int) -> None:
    _move(state, word, bits)
    for part in range(len(word)):
        word[part] = clipped(word[part], bits)


@subroutine
def _follow_v(run: Any, state: np.ndarray, tables: Parts, k: int, place: int, kind: int) -> None:
    """Aim M at the changed v, and form v again. A `kind` below _MRT_KINDS makes one more change."""
    m, s, v, shift = tables.m[place], tables.s[place], tables.v[place], tables.shift[k, 0]
    before, u, busy = float(1 << shift), draw(state, len(s)), _busy_level(state, v, 0)
    if kind < 2:  # a word of s. With kind 0, M stays and v moves
        _move_within(state, s[u], run.s_bits)
    elif kind == 2:
        shift = min(max(shift + 2 * draw(state, 2) - 1, 0), run.largest_shift)
    tables.shift[place, 0], unit = shift, float(1 << shift)
    for level in range(len(v)):
        old, new = word_at(tables.v[k], level), word_at(v, level)
        dropped = row_product(tables.m[k, level], tables.s[k]) * (1 / before) - old
        if new != old and max(abs(dropped.real), abs(dropped.imag)) >= 1:  # it had overflowed
            dropped = 0j
        wanted = (new + dropped) * unit
        if level == busy and 3 <= kind < 6:  # the bits that the rounding drops
            step = (1 << draw(state, shift + 2)) * (1.0 - 2 * draw(state, 2))
            wanted += complex(0, step) if draw(state, v.shape[1]) else complex(step, 0)
        if kind:
            aim_row(m[level], s, run.m_bits, wanted)
        if level == busy and 6 <= kind < _MRT_KINDS:  # a word of M
            _move_within(state, m[level, u], run.m_bits)
        total, code = row_product(m[level], s), 0
        for part in range(v.shape[1]):
            word = round_by(int(total.imag if part else total.real), shift, run.v_rounding)
            v[level, part] = wrapped(word, run.v_bits) if run.v_wraps else clipped(float(word), run.v_bits)
            if v[level, part] < 0:
                code |= 1 << part
        tables.start[place, level] = code
    run.effort += len(v) * len(s) // 12


@jit
def vary(runs: np.ndarray, state: np.ndarray, tables: Parts, k: Any, place: Any) -> None:
    """Put a neighbour of problem k in another place of the same tables."""
    run, r, v = runs[0], tables.r[place], tables.v[place]
    (B, parts), r_bits, moved = v.shape, run.r_bits, False
    copy_problem(tables, k, tables, place)
    kind = draw(state, 12 if run.at_mrt else 96) if run.inputs else _MRT_KINDS
    fewest_changes = 0 if kind < _MRT_KINDS else 1
    for _ in range(fewest_changes + draw(state, 1 + draw(state, 4))):
        _change(state, (r_bits, run.v_bits), r, v, tables.start[place])
    for level in range(B):
        for part in range(parts):
            v[level, part] = clipped(v[level, part], run.v_bits)
            r[level, level, part] = 0.0 if part else max(r[level, level, 0], 1.0)
            for column in range(level, B):
                if r[level, column, part] != tables.r[k, level, column, part]:
                    r[level, column, part], moved = clipped(r[level, column, part], r_bits), True
    run.effort += B + B * B // 24
    if run.inputs:
        _follow_v(run, state, tables, k, place, kind)
    if run.eigen and moved:
        lam, t = tables.lam[place : place + 1], tables.t[place : place + 1]
        # No lambda is above the square of R's first word.
        if r[0, 0, 0] * r[0, 0, 0] * (1 << max(run.lambda_frac, 0)) <= (1 << max(-run.lambda_frac, 0)):
            lam.fill(0)
            t.fill(0)
        else:
            eigen_tables(r.view(np.complex128).reshape(1, B, B), lam, t)
            quantize_eigen_tables(lam, t, run.lambda_frac, run.t_bits, run.t_frac, np.zeros(1, np.int64))
            run.effort += B**3 * 2 // 3
