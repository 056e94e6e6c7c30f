"""What directed problems are made with: random draws, turns that change no cost, and clipping to words."""

import math
import zlib
from typing import Any

import numpy as np

from bb1.channels.draws import integers
from bb1.faults.catalog.proofs import dropped_bits
from bb1.faults.generator.aiming import aim_rows
from bb1.faults.model.state import as_parts
from bb1.frontend import derive_eigen_words
from bb1.spec.profile import Profile, inputs, levels
from bb1.spec.ranges import largest_v
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import SYMBOLS, Batch

Problem = tuple[np.ndarray, np.ndarray, np.ndarray]  # R, v, start symbols; still to be clipped to their words
_POOL = 4096


class Rng:
    """Draws that are the same on every machine."""

    def __init__(self, seed: int) -> None:
        self._seed, self._refills, self._pool = seed, 0, np.zeros(0, np.int64)

    def between(self, low: int, high: int, *shape: int) -> Any:
        """Integers from low to high, both included: an array of that shape, or one number."""
        size = math.prod(shape)
        if len(self._pool) < size:
            self._refills += 1
            self._pool = integers(self._seed, "directed", self._refills, 1, _POOL + size, 1 << 40)[0]
        drawn, self._pool = low + self._pool[:size] % (max(high, low) - low + 1), self._pool[size:]
        return drawn.reshape(shape) if shape else int(drawn[0])

    def pick(self, *choices: Any) -> Any:
        return choices[self.between(0, len(choices) - 1)]

    def size(self, largest: int) -> int:
        """From 1 to `largest`, with every bit length equally likely."""
        return max(1, self.between(largest // 2 + 1, largest) >> self.between(0, largest.bit_length() - 1))

    def words(self, largest: int, *shape: int) -> np.ndarray:
        return self.between(-largest, largest, *shape) + 1j * self.between(-largest, largest, *shape)

    def symbols(self, count: int) -> np.ndarray:
        return SYMBOLS[self.between(0, 3, count)]


def tops(p: Profile) -> tuple[int, int]:
    """The largest positive word of R, and one of v that both its parts can have."""
    v_top, reach = (1 << (p.v_bits - 1)) - 1, largest_v(p, 0)
    return (1 << (p.r_bits - 1)) - 1, v_top if reach > v_top else reach * 3 // 4


def y_unit(p: Profile) -> int:
    """One LSB of y, in LSBs of R."""
    return 1 << dropped_bits(p)


def pinned(p: Profile, rng: Rng) -> Problem:
    """Each level copies the top one's symbol and adds nothing to n or a, so a few others act as if alone."""
    r_top = tops(p)[0]
    r = np.eye(levels(p), dtype=complex) * r_top
    r[:-1, -1] = -r_top
    return r, np.zeros(levels(p), complex), np.full(levels(p), rng.pick(1 + 1j, -1 - 1j, -1 + 1j))


def turn_levels(problem: Problem, turn: np.ndarray) -> Problem:
    r, v, start = problem
    return r * np.outer(turn, turn.conj()), v * turn, start * turn


def turns_of(p: Profile) -> np.ndarray:
    return np.array([1, -1] if p.tree == "real" else [1, 1j, -1, -1j])


def turned(p: Profile, rng: Rng, problem: Problem) -> Problem:
    turn = turns_of(p)[rng.between(0, len(turns_of(p)) - 1, levels(p))]
    if p.mrt == "engine" and rng.between(0, 2):  # where v is 0, the start vector does not turn with it
        turn[problem[1] == 0] = 1
    return turn_levels(problem, turn)


def legal(p: Profile, problems: list[Problem]) -> Batch:
    """Round and clip problems to their words, and derive the eigenbound's tables as the front end does."""
    r, v, start = map(np.array, zip(*problems, strict=True))
    tables, real = Batch.blank(p, len(problems)), p.tree == "real"
    tables.start[:] = np.where(start.real < 0, 1, 0) + (0 if real else np.where(start.imag < 0, 2, 0))
    for table, values, bits in ((tables.r, np.triu(r), p.r_bits), (tables.v, v, p.v_bits)):
        table[:] = np.round(values.real if real else values)
        np.clip(table.view(float), -(1 << (bits - 1)), (1 << (bits - 1)) - 1, out=table.view(float))
    k = np.arange(levels(p))
    tables.r[:, k, k] = np.maximum(tables.r[:, k, k].real, 1)
    derive_eigen_words(tables, p)
    if p.mrt == "engine":
        rng = Rng(zlib.crc32(tables.v.astype("<c16").tobytes()))
        for place in range(len(problems)):
            _realise(p, rng, tables.take(np.s_[place : place + 1]))
    return tables


def own_words(p: Profile, values: np.ndarray) -> np.ndarray:
    return values.real if p.tree == "real" else values


def aim(p: Profile, problem: Batch, products: np.ndarray) -> None:
    """Bring M s of one problem as near to these as its s allows, and form its v and its start vector."""
    aim_rows(as_parts(problem.m[0]), as_parts(problem.s[0]), p.m_bits, products.astype(complex))
    problem.form_v(p)


def _realise(p: Profile, rng: Rng, problem: Batch) -> None:
    """Choose M, s and the shift of one problem so that the engine forms its v, or else one near it."""
    wanted, U, m_top, s_top = problem.v[0].copy(), inputs(p), (1 << (p.m_bits - 1)) - 1, 1 << (p.s_bits - 1)
    largest, unit = max(int(abs(as_parts(wanted)).max()), 1), rng.between(0, U - 1)
    # Busy words, if they will do. Then symbols that are the places of a number, and then the strongest.
    size = min(s_top, m_top + 1)
    busy = own_words(p, rng.between(-size, size - 1, U) + 1j * rng.between(-size, size - 1, U))
    busy[unit] = rng.pick(*turns_of(p))
    places = -np.minimum(float(m_top + 1) ** np.minimum(np.arange(U), p.s_bits), s_top)
    enough = np.full(U, -min(-(-largest // (U * m_top)), s_top))
    tried = []
    for s in (busy, np.roll(places, unit), enough):
        reach = m_top * int(np.maximum(abs(s.real), abs(s.imag)).sum())
        shift = rng.between(0, min((reach // (2 * largest)).bit_length() - 1, largest_shift(p)))
        problem.s[0], problem.shift[0] = own_words(p, s), shift
        words = own_words(p, rng.words(m_top, levels(p), U))
        problem.m[0] = np.where(np.arange(U) != unit, words, 0) if s is busy else 0
        aim(p, problem, wanted * 2**shift)
        miss = abs(as_parts(problem.v[0] - wanted)).sum()
        if not miss:
            return
        tried.append((miss, problem.take([0])))
    for ours, best in zip(problem, min(tried, key=lambda one: one[0])[1], strict=True):
        ours[:] = best


def images(p: Profile, tables: Batch) -> Batch:
    """Each problem turned and mirrored as a whole: the same costs under other codes."""
    made = []
    for r, v, start in zip(tables.r, tables.v, SYMBOLS[tables.start], strict=True):
        turned = [(r, v * turn, start * turn) for turn in turns_of(p)]
        if p.tree == "real":  # its mirror leaves the root as it is
            mirrored = [turn_levels(one, np.r_[-np.ones(len(v) - 1), 1]) for one in turned]
        else:
            mirrored = [(r.conj(), v.conj(), start.conj()) for r, v, start in turned]
        made.append(legal(p, turned[1:] + mirrored))
    return Batch.joined(made)
