"""What directed problems are made with: dice, turns that change no cost, and clipping to legal stimulus."""

from typing import Any

import numpy as np

from bb1.channels.draws import integers
from bb1.frontend import derive_eigen_words
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import SYMBOLS, Batch

Problem = tuple[np.ndarray, np.ndarray, np.ndarray]  # R, v, start symbols; still to be clipped to their words
_POOL = 4096


class Dice:
    """Draws that are the same on every machine."""

    def __init__(self, seed: int) -> None:
        self._seed, self._refills, self._pool = seed, 0, np.zeros(0, np.int64)

    def between(self, low: int, high: int, *shape: int) -> Any:
        """Integers from low to high, both included: an array of that shape, or one number."""
        size = int(np.prod(shape))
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
    """The largest positive word of R and of v."""
    return (1 << p.r_bits - 1) - 1, (1 << p.v_bits - 1) - 1


def turn_levels(problem: Problem, turn: np.ndarray) -> Problem:
    r, v, start = problem
    return r * np.outer(turn, turn.conj()), v * turn, start * turn


def turns_of(p: Profile) -> np.ndarray:
    return np.array([1, -1] if p.tree == "real" else [1, 1j, -1, -1j])


def turned(p: Profile, dice: Dice, problem: Problem) -> Problem:
    return turn_levels(problem, turns_of(p)[dice.between(0, len(turns_of(p)) - 1, levels(p))])


def legal(p: Profile, problems: list[Problem]) -> Batch:
    """Round and clip problems to their words, and derive the eigenbound's tables as the front end does."""
    r, v, start = map(np.array, zip(*problems, strict=True))
    tables, real = Batch.blank(p, len(problems)), p.tree == "real"
    tables.start[:] = (start.real < 0) + 2 * (start.imag < 0) * (not real)
    for table, values, bits in ((tables.r, np.triu(r), p.r_bits), (tables.v, v, p.v_bits)):
        table[:] = np.round(values.real if real else values)
        np.clip(table.view(float), -(1 << bits - 1), (1 << bits - 1) - 1, out=table.view(float))
    k = np.arange(levels(p))
    tables.r[:, k, k] = np.maximum(tables.r[:, k, k].real, 1)
    derive_eigen_words(tables, p)
    return tables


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
