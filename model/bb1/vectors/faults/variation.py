"""Small random changes to a problem that leave it legal stimulus. The same state gives the same changes."""

from typing import Any

import numpy as np

from bb1.channels.draws import SPLITMIX_STEP, scramble_one
from bb1.frontend.eigen import eigen_tables, quantize_eigen_tables
from bb1.spec.tables import Batch
from bb1.support.jit import called, hot, jit

_QUARTER_TURN = np.array([1, 3, 0, 2], np.uint8)  # the code of j * symbol


@called
def draw(state: np.ndarray, below: int) -> int:
    state[0] += SPLITMIX_STEP
    return np.int64(scramble_one(state[0]) >> np.uint64(32)) * below >> 32  # type: ignore[return-value]


@called
def _moved(state: np.ndarray, word: complex, bits: int) -> complex:
    """One part or both take a step of any size, or go to an end of their range."""
    top, kind = float(1 << bits - 1), draw(state, 16)
    if kind < 3:
        ends = (0.0, 0.0, 1.0, -1.0, -top, -top, top - 1)
        re, im = ends[draw(state, 7)], ends[draw(state, 7)]
        return (
            complex(re, word.imag) if kind == 0 else complex(word.real, im) if kind == 1 else complex(re, im)
        )
    size = 1 << draw(state, 1 + draw(state, bits))
    re, im = ((1 + draw(state, size)) * (1 - 2 * draw(state, 2)), draw(state, 2 * size + 1) - size)
    return word + (complex(re, 0) if kind < 8 else complex(0, re) if kind < 13 else complex(re, im))


@hot
def _clipped(word: complex, bits: int) -> complex:
    top = float(1 << bits - 1)
    return complex(min(max(np.rint(word.real), -top), top - 1), min(max(np.rint(word.imag), -top), top - 1))


@called
def _change(
    state: np.ndarray, bits: tuple[int, int], r: np.ndarray, v: np.ndarray, start: np.ndarray
) -> None:
    B = len(v)
    level, kind = draw(state, B), draw(state, 32)
    for _ in range(3):  # a level that weighs nothing in a is seldom what decides
        level = level if v[level] else draw(state, B)
    factor = (0.5, 0.75, 0.9375, 1.0625, 1.375, 2.0)[draw(state, 6)]
    if kind < 11:
        v[level] = _moved(state, v[level], bits[1])
    elif kind < 21:
        column = level if kind < 15 else B - 1 if kind < 17 else level + draw(state, B - level)
        r[level, column] = _moved(state, r[level, column], bits[0])
    elif kind < 23:
        start[level] = draw(state, 4)
    elif kind < 26:  # turning levels by 90 degrees moves their codes, and changes no cost
        for k in range(level, level + 1) if kind < 25 else range(0, B):
            v[k], start[k] = v[k] * 1j, _QUARTER_TURN[start[k]]
            for other in range(B):
                r[k, other] *= 1j
                r[other, k] *= -1j
    elif kind < 28:
        for k in range(B) if kind < 27 else range(level + 1):
            v[k] *= factor
    elif kind < 31:
        for k in range(0, B) if kind < 29 else range(level, level + 1) if kind < 30 else range(level, B):
            for column in range(k, B):
                r[k, column] *= factor
    else:
        for column in range(level + 1, B):
            r[level, column] = 0


@called
def copy_problem(source: Batch, k: int, target: Batch, place: int) -> None:
    for level in range(source.v.shape[1]):
        target.start[place, level], target.v[place, level] = source.start[k, level], source.v[k, level]
        for column in range(source.v.shape[1]):
            target.r[place, level, column] = source.r[k, level, column]
    for level in range(source.lam.shape[1]):
        target.lam[place, level] = source.lam[k, level]
    for word in range(source.t.shape[1]):
        target.t[place, word] = source.t[k, word]


@jit
def vary(runs: np.ndarray, state: np.ndarray, tables: Batch, k: Any, place: Any) -> None:
    """Put a neighbour of problem k in another place of the same tables."""
    run, r, v = runs[0], tables.r[place], tables.v[place]
    copy_problem(tables, k, tables, place)
    for _ in range(1 + draw(state, 1 + draw(state, 4))):
        _change(state, (run.r_bits, run.v_bits), r, v, tables.start[place])
    moved = False
    for level in range(run.antennas):
        v[level], r[level, level] = _clipped(v[level], run.v_bits), max(r[level, level].real, 1.0)
        for column in range(level, run.antennas):
            r[level, column] = _clipped(r[level, column], run.r_bits)
            moved |= r[level, column] != tables.r[k, level, column]
    run.effort += run.antennas
    if run.eigen and moved:
        lam, t = tables.lam[place : place + 1], tables.t[place : place + 1]
        # No lambda is above the square of R's first word.
        if r[0, 0].real * r[0, 0].real * (1 << max(run.lambda_frac, 0)) <= 1 << max(-run.lambda_frac, 0):
            lam.fill(0)
            t.fill(0)
        else:
            eigen_tables(tables.r[place : place + 1], lam, t)
            quantize_eigen_tables(lam, t, run.lambda_frac, run.t_bits, run.t_frac, np.zeros(1, np.int64))
            run.effort += run.antennas**3 * 2 // 3
