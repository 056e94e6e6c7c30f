"""A fault, the kinds that a report sorts faults into, and the copies of an operation that it can be in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from bb1.faults.catalog.sites import ANYWHERE, IM, RE, Injection, Phase
from bb1.spec.profile import Profile, branches

WORDS, NEGATIONS, ROUNDINGS, COMPARISONS = "word widths", "negations", "roundings", "comparisons"
TABLES, ORDER, STACK, COUNTERS, BUDGET = "table words", "search rules", "the stack", "counters", "the budget"
SATURATION, SELECTION = "saturation", "the selection"
KINDS = (
    *(WORDS, NEGATIONS, ROUNDINGS, SATURATION, COMPARISONS, TABLES),
    *(ORDER, SELECTION, STACK, COUNTERS, BUDGET),
)


@dataclass(frozen=True)
class Fault:
    kind: str
    name: str  # stored sets name their faults, so a name never changes
    injection: Injection
    impossible: str = ""  # why no stimulus can show it with this profile
    nodes: int = 0  # a search that shows it has at least this many
    further: bool = False  # an aim beyond the rules: no rule says whether any stimulus can show it


def because(holds: bool, reason: str) -> str:
    """For `Fault.impossible`: the reason, if it holds."""
    return reason if holds else ""


class Copy(NamedTuple):
    """An engine may have several copies of an operation, of which only one is faulty."""

    suffix: str  # of the fault's name
    phase: Phase
    place: int = ANYWHERE

    def of(self, injection: Injection) -> Injection:
        return injection._replace(phase=self.phase, place=self.place)


EVERY_COPY = Copy("", Phase.BOTH)
IN_WALK, IN_SEARCH = Copy(", for the start vector", Phase.WALK), Copy(", in the search", Phase.SEARCH)


def phase_copies(apart: bool = True) -> list[Copy]:
    """All copies together, and with `apart` also the walk's alone and the search's alone."""
    return [EVERY_COPY, IN_WALK, IN_SEARCH] if apart else [EVERY_COPY]


def child_copies(p: Profile) -> list[Copy]:
    return [Copy(f", for child {code}", Phase.SEARCH, code) for code in range(branches(p))]


def parts(p: Profile) -> Iterable[tuple[int, str]]:
    """Of a word, each with its name."""
    return [(RE, "Re")] if p.tree == "real" else [(RE, "Re"), (IM, "Im")]
