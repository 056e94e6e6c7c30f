"""What the front end hands to the search."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bb1.spec.profile import Profile, inputs, levels
from bb1.spec.word_format import Word, biases

# Bit 0 of a symbol code is the sign of the real part and bit 1 that of the imaginary part.
SYMBOLS = np.array([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])

Complex = tuple[int, int]


class Batch(NamedTuple):
    """The tables of N problems, in tree order. Once quantized, every value is an integer.

    On the real tree there are 2B levels in place of B, 2U words of s in place of U, and no complex array.
    """

    start: np.ndarray  # (N, B) uint8 symbol codes
    r: np.ndarray  # (N, B, B) complex128, upper triangular
    v: np.ndarray  # (N, B) complex128: z, or w with the projection bound
    lam: np.ndarray  # (N, B) float64, or (N, 0) without the eigenbound
    t: np.ndarray  # (N, K) complex128 in the order of `t_indices`, or (N, 0)
    # Where the engine forms v, `form_v` fills start and v from these. Otherwise they have no columns.
    m: np.ndarray  # (N, B, U) complex128
    s: np.ndarray  # (N, U) complex128
    shift: np.ndarray  # (N, 1) int64

    @staticmethod
    def zeros(count: int, antennas: int, eigen: bool) -> "Batch":
        lambda_words = antennas if eigen else 0
        return Batch(
            np.zeros((count, antennas), np.uint8),
            np.zeros((count, antennas, antennas), complex),
            np.zeros((count, antennas), complex),
            np.zeros((count, lambda_words)),
            np.zeros((count, t_words(lambda_words)), complex),
            np.zeros((count, antennas, 0), complex),
            np.zeros((count, 0), complex),
            np.zeros((count, 0), np.int64),
        )

    @staticmethod
    def blank(p: Profile, count: int) -> "Batch":
        """Zeroed tables in the shapes of a profile."""
        size, kind = levels(p), float if p.tree == "real" else complex
        eigen = p.bound == "eigen"
        return Batch.zeros(count, p.antennas if eigen else 0, eigen)._replace(
            start=np.zeros((count, size), np.uint8),
            r=np.zeros((count, size, size), kind),
            v=np.zeros((count, size), kind),
            m=np.zeros((count, size, inputs(p)), kind),
            s=np.zeros((count, inputs(p)), kind),
            shift=np.zeros((count, 1 if p.mrt == "engine" else 0), np.int64),
        )

    @staticmethod
    def joined(batches: "list[Batch]") -> "Batch":
        return Batch(*map(np.concatenate, zip(*batches, strict=True)))

    def take(self, which: slice | np.ndarray | list[int]) -> "Batch":
        return Batch(*(table[which] for table in self))

    def form_v(self, p: Profile) -> np.ndarray:
        """The block `mrt` for a whole batch, in place. Returns each problem's overflowed parts of v."""
        if p.mrt == "host":
            return np.zeros(len(self.v), np.int64)
        word = Word(p.v_bits, signed=True)
        products = (self.m * self.s[:, None, :]).sum(axis=2)  # exact, since they stay below 2^53
        parts = shifted_each(products.view(float).astype(np.int64), self.shift, p.v_rounding)
        wrapped = word.decode(parts)
        fitted = wrapped if p.v_overflow == "wrap" else np.clip(parts, word.lowest, word.highest)
        self.v[:] = np.asarray(fitted, float).view(self.v.dtype)
        self.start[:] = np.where(self.v.real < 0, 1, 0) | np.where(self.v.imag < 0, 2, 0)
        return (wrapped != parts).sum(axis=1)

    def integers(self, index: int) -> "Tables":
        """One quantized problem, on Python integers."""

        def pairs(values: np.ndarray) -> list[Complex]:
            return [(int(value.real), int(value.imag)) for value in values.tolist()]

        places = t_indices(self.lam.shape[1])
        return Tables(
            start=self.start[index].tolist(),
            r=[pairs(row) for row in self.r[index]],
            v=pairs(self.v[index]),
            lam=[int(value) for value in self.lam[index]],
            t=dict(zip(places, pairs(self.t[index]), strict=True)),
            m=[pairs(row) for row in self.m[index]] if self.s.size else [],
            s=pairs(self.s[index]),
            shift=int(self.shift[index].sum()),
        )


@dataclass(frozen=True)
class Tables:
    """One problem's stimulus, as the readable model takes it. On the real tree each imaginary part is 0."""

    start: list[int]
    r: list[list[Complex]]
    v: list[Complex]
    lam: list[int]
    t: dict[tuple[int, int, int], Complex]  # by (level, row, column)
    # With `mrt = "engine"`, the search forms start and v from these.
    m: list[list[Complex]] = field(default_factory=list)
    s: list[Complex] = field(default_factory=list)
    shift: int = 0


def shifted_each(values: np.ndarray, dropped: np.ndarray, rounding: str) -> np.ndarray:
    """`word_format.shifted` for arrays."""
    always, if_negative, if_odd = biases(dropped, rounding)
    odd = (values >> dropped) & 1
    bias = always + np.where(values < 0, if_negative, 0) + np.where(odd, if_odd, 0)
    return (values + bias) >> dropped


def t_words(antennas: int) -> int:
    return (antennas**3 - antennas) // 6


def t_indices(antennas: int) -> list[tuple[int, int, int]]:
    """(level, row, column) of each word of T, in stored order."""
    return [(k, i, j) for k in range(1, antennas) for i in range(k) for j in range(k, antennas)]
