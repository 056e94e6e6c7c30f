"""Word formats as values."""

from dataclasses import dataclass
from typing import Any

ROUNDINGS = ("floor", "toward_zero", "half_up", "half_away", "half_even")
OVERFLOWS = ("saturate", "wrap")
SYMMETRIC_ROUNDINGS = ("toward_zero", "half_away", "half_even")


def biases(dropped: Any, rounding: str) -> tuple[Any, Any, Any]:
    """What a rounding adds before it cuts: always, to a negative value, and if the lowest kept bit is 1."""
    half, some = 1 << dropped >> 1, (dropped > 0) * 1
    return {
        "floor": (0, 0, 0),
        "toward_zero": (0, (1 << dropped) - 1, 0),
        "half_up": (half, 0, 0),
        "half_away": (half, -some, 0),
        "half_even": (half - some, 0, some),
    }[rounding]


def shifted(value: Any, dropped: Any, rounding: str) -> Any:
    """value / 2^dropped, rounded. For integers, or arrays of them."""
    always, negative, odd = biases(dropped, rounding)
    return value + always + negative * (value < 0) + odd * (value >> dropped & 1) >> dropped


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

    @property
    def digits(self) -> int:
        """Hex digits, as $readmemh wants them."""
        return -(-self.bits // 4)

    def encode(self, value: int) -> int:
        """The bit pattern of a value that fits."""
        if not self.lowest <= value <= self.highest:
            raise OverflowError(f"{value} does not fit {self}")
        return value & (1 << self.bits) - 1

    def decode(self, pattern: Any) -> Any:
        """The value of the low bits of a pattern, or of an array of them."""
        return (pattern - self.lowest) % (1 << self.bits) + self.lowest

    def hex(self, pattern: int) -> str:
        return f"{pattern & (1 << self.bits) - 1:0{self.digits}x}"

    def __str__(self) -> str:
        return f"{'signed' if self.signed else 'unsigned'} {self.bits} bit{'s' * (self.bits != 1)}"
