"""The front end for `mrt = "engine"`: a channel's M and shift, and the symbols as small integers."""

import math

import numpy as np

from bb1.channels.problems import Problems
from bb1.frontend.quantizer import quantize_table
from bb1.spec.profile import Profile
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import Batch
from bb1.spec.word_format import Word
from bb1.support.jit import jit

# QPSK, 16-QAM, 64-QAM and 256-QAM of unit energy are odd integers over these, each with its largest integer.
# The last is for BPSK and for symbols that are given as integers.
_GRIDS = ((math.sqrt(2), 1), (math.sqrt(10), 3), (math.sqrt(42), 7), (math.sqrt(170), 15), (1.0, 1))
_LARGEST_POINT = 15
_LARGEST_NARROW_WORD = 3  # of the default s_bits
_TOLERANCE = 2e-3  # of the largest part, so that symbols that were typed with three digits are found
# R's entries are near 1, and no word holds a smaller diagonal. Dividing by one would magnify rounding errors.
_LEAST_DIAGONAL = 2.0**-26


def fill_m_and_s(
    given: Problems, p: Profile, tables: Batch, order: np.ndarray, r_frac: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fill m, s and shift while R is not yet rounded, and form v. Returns v's fraction and overflows."""
    H = np.ldexp(np.ascontiguousarray(given.H).view(float), r_frac[:, None, None]).view(complex)
    tables.m[:] = exact_m(H, p, tables.r, order)
    frac = np.zeros_like(r_frac) if p.bound == "projection" else r_frac.copy()
    overflows = quantize_table(tables.m, p, "m", frac)
    overflows += fill_s(given, p, tables)

    frac += p.s_frac or 0
    wanted = _safe_shift(p, tables.m) if p.v_frac is None else frac - p.v_frac
    tables.shift[:, 0] = np.clip(wanted, 0, largest_shift(p))
    return frac - tables.shift[:, 0], overflows + tables.form_v(p)


def fill_s(given: Problems, p: Profile, tables: Batch) -> np.ndarray:
    """Returns each problem's overflowed words."""
    s = given.s
    tables.s[:] = np.concatenate([s.real, s.imag], axis=1) if p.tree == "real" else s
    if p.s_frac is None:
        _to_integers(tables.s.view(float), p.s_bits, fill_word=p.v_frac is None)
    return quantize_table(tables.s, p, "s", np.zeros(len(s), np.int64), point=p.s_frac or 0)


def exact_m(H: np.ndarray, p: Profile, r: np.ndarray, order: np.ndarray) -> np.ndarray:
    """H^H in tree order, or R^-H H^H for the projection bound. `r` is unrounded, at the scale of H."""
    if p.tree == "real":
        H = np.concatenate(
            [np.concatenate(half, axis=2) for half in ((H.real, -H.imag), (H.imag, H.real))], axis=1
        )
    columns = np.empty_like(H)
    _columns_of_m(H, order, r, p.bound == "projection", columns)
    return columns.transpose(0, 2, 1)


@jit
def _columns_of_m(
    H: np.ndarray, order: np.ndarray, r: np.ndarray, projection: bool, columns: np.ndarray
) -> None:
    """By forward substitution, along the rows of R as they lie in memory."""
    count, inputs, size = H.shape
    for k in range(count):
        for column in range(inputs):
            for level in range(size):
                columns[k, column, level] = H[k, column, np.uint64(order[k, level])].conjugate()
        for level in range(size if projection else 0):
            reciprocal, row = 1 / max(r[k, level, level].real, _LEAST_DIAGONAL), r[k, level, level + 1 :]
            for column in range(inputs):
                entry, later = columns[k, column, level] * reciprocal, columns[k, column, level + 1 :]
                columns[k, column, level] = entry
                for j in range(len(row)):
                    later[j] -= row[j].conjugate() * entry


def _to_integers(parts: np.ndarray, bits: int, fill_word: bool) -> None:
    """Scale each row onto the grid of its constellation, or else so that its largest part fills the word.

    The automatic shift allows for the largest word, so small integers in a wide word would leave v few bits.
    With `fill_word` they get a whole gain, which puts them about as high in it as they are in a narrow word.
    """
    top, peak = Word(bits, signed=True).highest, abs(parts).max(axis=1, keepdims=True, initial=0)
    unit = parts / np.where(peak, peak, 1)
    plausible = np.where(peak < 2 * top, peak, 0)
    largest_point = min(top, _LARGEST_POINT)
    # A grid is known by what it makes of the largest part. The first that fits wins, so it is tried last.
    grids: list[tuple[np.ndarray | int, int]] = [(plausible * scale, corner) for scale, corner in _GRIDS]
    grids += [(point, point) for point in range(1, largest_point + 1)]
    parts[:] = unit * top
    for point, corner in reversed(grids):
        scaled = unit * point
        nearest = np.rint(scaled)
        near = (abs(scaled - nearest) <= _TOLERANCE * point) & (abs(nearest) <= largest_point)
        found = near.all(axis=1) & nearest.any(axis=1)
        integers = nearest[found]
        if fill_word:
            reach = abs(integers).max(axis=1, keepdims=True, initial=max(corner, _LARGEST_NARROW_WORD))
            integers *= np.maximum(top // reach, 1)
        parts[found] = integers


def _safe_shift(p: Profile, m: np.ndarray) -> np.ndarray:
    """The least shift at which v holds M s for any symbols but the most negative word."""
    reach = abs(m.view(float)).sum(axis=2).max(axis=1).astype(np.int64) * Word(p.s_bits, True).highest
    room = Word(p.v_bits, True).highest << np.arange(largest_shift(p))
    return (reach[:, None] > room).sum(axis=1)
