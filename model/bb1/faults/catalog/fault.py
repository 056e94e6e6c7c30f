"""A fault, and the kinds that a report sorts faults into."""

from dataclasses import dataclass

from bb1.faults.catalog.sites import Phase, Strike

WORDS, NEGATIONS, ROUNDINGS, COMPARISONS = "word widths", "negations", "roundings", "comparisons"
TABLES, ORDER, STACK, COUNTERS, BUDGET = "table words", "search rules", "the stack", "counters", "the budget"
SATURATION = "saturation"
KINDS = (WORDS, NEGATIONS, ROUNDINGS, SATURATION, COMPARISONS, TABLES, ORDER, STACK, COUNTERS, BUDGET)

DURING = {Phase.BOTH: "", Phase.WALK: ", for the start vector", Phase.SEARCH: ", in the search"}


@dataclass(frozen=True)
class Fault:
    kind: str
    name: str
    strike: Strike
    impossible: str = ""  # why no stimulus can show it with this profile
    nodes: int = 0  # a search that shows it has at least this many
    further: bool = False  # an aim beyond the rules: no rule says whether any stimulus can show it
