"""Word formats as values."""

from dataclasses import dataclass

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

    @property
    def digits(self) -> int:
        """Hex digits, as $readmemh wants them."""
        return -(-self.bits // 4)

    def encode(self, value: int) -> int:
        """The bit pattern of a value that fits."""
        if not self.lowest <= value <= self.highest:
            raise OverflowError(f"{value} does not fit {self}")
        return value & (1 << self.bits) - 1

    def decode(self, pattern: int) -> int:
        """The value of the low bits of a pattern."""
        return (pattern - self.lowest) % (1 << self.bits) + self.lowest

    def hex(self, pattern: int) -> str:
        return f"{pattern & (1 << self.bits) - 1:0{self.digits}x}"

    def __str__(self) -> str:
        return f"{'signed' if self.signed else 'unsigned'} {self.bits} bit{'s' * (self.bits != 1)}"
