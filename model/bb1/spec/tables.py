"""What the front end hands to the search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bb1.spec.profile import Profile, levels

# Bit 0 of a symbol code is the sign of the real part and bit 1 that of the imaginary part.
SYMBOLS = np.array([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j])

Complex = tuple[int, int]


class Batch(NamedTuple):
    """The tables of N problems, in tree order. Once quantized, every value is an integer.

    On the real tree there are 2B levels in place of B, and r and v are float64.
    """

    start: np.ndarray  # (N, B) uint8 symbol codes
    r: np.ndarray  # (N, B, B) complex128, upper triangular
    v: np.ndarray  # (N, B) complex128: z, or w with the projection bound
    lam: np.ndarray  # (N, B) float64, or (N, 0) without the eigenbound
    t: np.ndarray  # (N, K) complex128 in the order of `t_indices`, or (N, 0)

    @staticmethod
    def zeros(count: int, antennas: int, eigen: bool) -> "Batch":
        return Batch(
            np.zeros((count, antennas), np.uint8),
            np.zeros((count, antennas, antennas), complex),
            np.zeros((count, antennas), complex),
            np.zeros((count, antennas * eigen)),
            np.zeros((count, (antennas**3 - antennas) // 6 * eigen), complex),
        )

    @staticmethod
    def blank(p: Profile, count: int) -> "Batch":
        """Zeroed tables in the shapes of a profile."""
        if p.tree == "complex":
            return Batch.zeros(count, p.antennas, p.bound == "eigen")
        size, none = levels(p), Batch.zeros(count, 0, eigen=False)
        return none._replace(
            start=np.zeros((count, size), np.uint8),
            r=np.zeros((count, size, size)),
            v=np.zeros((count, size)),
        )

    @staticmethod
    def joined(batches: "list[Batch]") -> "Batch":
        return Batch(*map(np.concatenate, zip(*batches, strict=True)))

    def take(self, which: slice | np.ndarray | list[int]) -> "Batch":
        return Batch(*(table[which] for table in self))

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
        )


@dataclass(frozen=True)
class Tables:
    """One problem's stimulus, as the readable model takes it. On the real tree each imaginary part is 0."""

    start: list[int]
    r: list[list[Complex]]
    v: list[Complex]
    lam: list[int]
    t: dict[tuple[int, int, int], Complex]  # by (level, row, column)


def t_indices(antennas: int) -> list[tuple[int, int, int]]:
    """(level, row, column) of each word of T, in stored order."""
    return [(k, i, j) for k in range(1, antennas) for i in range(k) for j in range(k, antennas)]
