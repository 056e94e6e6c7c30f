"""A probe looks at the named values inside the blocks, and may replace them to plant a fault."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bb1.spec.tables import Complex

MRT, WALK, SEARCH = "mrt", "walk", "search"  # the phases of one problem, in order
FACTOR, SCALE = "factor", "scale"  # and those of a channel that is factored on chip


class Place(NamedTuple):
    """Which copy of a signal a value belongs to. -1 stands where that has no meaning."""

    phase: str = SEARCH
    level: int = -1
    code: int = -1  # of the child that is being formed
    column: int = -1  # of a word of R, T or M
    part: int = -1  # 0 is real, and 1 imaginary. On the real tree each imaginary part is reported as 0.
    row: int = -1  # of a word of A, P, q or c, in the factorization


@dataclass(frozen=True)
class Probe:
    """`watch(name, value, place)` gets each value under its name in the table of signals.

    The datapath goes on with the value that `watch` returns.
    """

    watch: Callable[[str, int, Place], int] | None = None
    place: Place = field(default_factory=Place)

    def __call__(self, name: str, value: int) -> int:
        return self.watch(name, value, self.place) if self.watch else value

    def at(self, **where: Any) -> "Probe":
        """The same probe, with these fields of its place changed."""
        return Probe(self.watch, self.place._replace(**where)) if self.watch else self

    def parts(self, name: str, value: Complex) -> Complex:
        """Report both parts of a complex value."""
        if not self.watch:
            return value
        return self.at(part=0)(name, value[0]), self.at(part=1)(name, value[1])

    def columns(self, name: str, values: list[Complex], first: int) -> list[Complex]:
        """Report the complex values of a row, from column `first` on."""
        if not self.watch:
            return values
        return [self.at(column=column).parts(name, value) for column, value in enumerate(values, first)]


NO_PROBE = Probe()
