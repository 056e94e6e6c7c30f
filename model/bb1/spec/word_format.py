"""Word formats as values."""

import re
from dataclasses import dataclass

from bb1.support.errors import InputError

ROUNDINGS = ("floor", "toward_zero", "half_up", "half_away", "half_even")
OVERFLOWS = ("saturate", "wrap")


@dataclass(frozen=True)
class Word:
    """An integer signal: two's complement if signed."""

    bits: int
    signed: bool = False

    @staticmethod
    def holding(largest: int, signed: bool = False) -> "Word":
        """The narrowest word for 0..largest, or for -largest..largest if signed."""
        return Word(max(1, largest.bit_length() + signed), signed)

    @property
    def lowest(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def highest(self) -> int:
        return (1 << self.bits - self.signed) - 1

    def encode(self, value: int) -> int:
        """The bit pattern of a value that fits."""
        if not self.lowest <= value <= self.highest:
            raise OverflowError(f"{value} does not fit {self}")
        return value & (1 << self.bits) - 1

    def decode(self, pattern: int) -> int:
        """The value of the low bits of a pattern."""
        return (pattern - self.lowest) % (1 << self.bits) + self.lowest

    def hex(self, pattern: int) -> str:
        """Masked, and exactly ceil(bits / 4) digits, as $readmemh wants it."""
        return f"{pattern & (1 << self.bits) - 1:0{-(-self.bits // 4)}x}"

    def __str__(self) -> str:
        return f"{'signed' if self.signed else 'unsigned'} {self.bits} bit{'s' * (self.bits != 1)}"


def parse_format(text: object) -> tuple[int, int]:
    """Word bits and fraction bits of a signed fxpmath dtype. As in fxpmath, Q1.15 has 16 bits."""
    plain = str(text).strip().lower()
    if match := re.fullmatch(r"fxp-s([0-9]{1,4})/([-+]?[0-9]{1,4})(-complex)?", plain):
        return int(match[1]), int(match[2])
    if match := re.fullmatch(r"[qs]([0-9]{1,4})\.([-+]?[0-9]{1,4})", plain):
        return int(match[1]) + int(match[2]), int(match[2])
    raise InputError(f'{text!r} is not a signed format: write "fxp-s10/7" for 10 bits, 7 of them fraction')
