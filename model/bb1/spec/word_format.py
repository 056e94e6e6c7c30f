"""Word formats as values, and the one way from a word to a narrower one."""

from dataclasses import dataclass
from typing import Any

ROUNDINGS = ("floor", "toward_zero", "half_up", "half_away", "half_even")
SYMMETRIC_ROUNDINGS = ("toward_zero", "half_away", "half_even")
OVERFLOWS = ("saturate", "wrap")  # those that a profile can choose


def biases(dropped: Any, rounding: str) -> tuple[Any, Any, Any]:
    """What a rounding adds before it cuts: always, to a negative value, and if the lowest kept bit is 1."""
    step = 1 << dropped  # the weight of the lowest kept bit
    half = step >> 1
    under_half = (step - 1) >> 1  # one LSB less than half, and 0 if no bit is dropped
    tie = half - under_half  # the LSB that decides a tie
    return {
        "floor": (0, 0, 0),
        "toward_zero": (0, step - 1, 0),
        "half_up": (half, 0, 0),
        "half_away": (half, -tie, 0),
        "half_even": (under_half, 0, tie),
    }[rounding]


def shifted(value: int, dropped: int, rounding: str) -> int:
    """value / 2^dropped, rounded: one adder, and then a cut."""
    bias, if_negative, if_odd = biases(dropped, rounding)
    if value < 0:
        bias += if_negative
    if (value >> dropped) & 1:
        bias += if_odd
    return (value + bias) >> dropped


@dataclass(frozen=True)
class Word:
    """A fixed-point format: two's complement if signed. An integer in it stands for integer / 2^frac."""

    bits: int
    signed: bool = False
    frac: int = 0  # negative where LSBs were dropped

    @staticmethod
    def holding(largest: int, signed: bool = False, frac: int = 0) -> "Word":
        """The narrowest word for the integers 0..largest, or for -largest..largest if signed."""
        sign_bits = 1 if signed else 0
        return Word(max(1, largest.bit_length() + sign_bits), signed, frac)

    @property
    def lowest(self) -> int:
        return -(1 << (self.bits - 1)) if self.signed else 0

    @property
    def highest(self) -> int:
        return (1 << (self.bits - 1)) - 1 if self.signed else self.mask

    @property
    def mask(self) -> int:
        return (1 << self.bits) - 1

    @property
    def digits(self) -> int:
        """Hex digits, as $readmemh wants them."""
        return (self.bits + 3) // 4

    def resize(self, value: int, frac: int = 0, rounding: str = "floor", overflow: str = "saturate") -> int:
        """An integer with `frac` fraction bits, in this word: first rounded, and then made to fit.

        `overflow` is "saturate", "wrap", or "symmetric", which saturates without the most negative word.
        """
        dropped = frac - self.frac
        value = shifted(value, dropped, rounding) if dropped > 0 else value << -dropped
        if overflow == "wrap":
            return self.decode(value)
        lowest = -self.highest if self.signed and overflow == "symmetric" else self.lowest
        return min(max(value, lowest), self.highest)

    def encode(self, value: int) -> int:
        """The bit pattern of a value that fits."""
        if not self.lowest <= value <= self.highest:
            raise OverflowError(f"{value} does not fit {self}")
        return value & self.mask

    def decode(self, pattern: Any) -> Any:
        """The value of the low bits of a pattern, or of an array of them."""
        return ((pattern - self.lowest) % (1 << self.bits)) + self.lowest

    def hex(self, pattern: int) -> str:
        return f"{pattern & self.mask:0{self.digits}x}"

    def __str__(self) -> str:
        kind = "signed" if self.signed else "unsigned"
        return f"{kind} 1 bit" if self.bits == 1 else f"{kind} {self.bits} bits"
