"""The faults of second_engine.sv: at each of its sites, every kind that the site's family has."""

import re
from collections.abc import Iterator

from bb1 import InputError, Profile
from bb1.spec.signal_widths import full_stack_depth
from bb1.vectors.profile_constants import constants
from scripts.mutants.cache import HERE
from scripts.mutants.harness import Engine, build, package
from scripts.mutants.sieve import Mutant

PROFILES = ("fast", "paper", "small", "six", "budget40", "budget1000", "wide")  # the default campaign

_SOURCE = HERE / "second_engine.sv"
_KINDS_PER_SITE = 16


def second_engine(p: Profile) -> Engine:
    if p.k_best:
        raise InputError("the second engine searches depth first: it does not implement k_best")
    program = build(package(p) | {_SOURCE.name: _SOURCE.read_text()}, "second_engine", fault_port=True)
    return Engine(program, p, cycles_per_step=12)


def faults(p: Profile) -> list[Mutant]:
    """Those that apply to this profile."""
    enums, c = dict(_enums()), constants(p)
    found = []
    for number, (site, site_needs) in enumerate(enums["site"]):
        prefix, _, rest = site.partition("_")
        family = {"u": "word", "s": "word", "rule": rest}.get(prefix, prefix)
        for bit, (kind, kind_needs) in enumerate(enums[family], _KINDS_PER_SITE * number):
            if site_needs | kind_needs <= _features(p, c, site) and _changes_the_circuit(c, site, kind):
                found.append(Mutant(bit, site, site, kind, counts=family == "count"))
    return found


def _enums() -> Iterator[tuple[str, list[tuple[str, set[str]]]]]:
    """Each enum's members in order, with what the comment on their line says that they need."""
    for body, name in re.findall(r"typedef enum int \{(.*?)\} (\w+)_e;", _SOURCE.read_text(), re.DOTALL):
        lines = [line.lower().partition("// needs") for line in body.splitlines()]
        yield (
            name,
            [(each, set(needs.split())) for code, _, needs in lines for each in re.findall(r"\w+", code)],
        )


def _features(p: Profile, c: dict[str, int], site: str) -> set[str]:
    rounding = 0 < c["COST_BITS"] < max(c["NUM_BITS"], c["DEN_BITS"])
    present = {
        p.bound: True,
        "mrt": p.bound != "projection",
        "rounding": rounding,
        "mantissas": rounding and site != "less_leaf",
        "up": site in ("round_key_den", "round_limit_num" if p.exact_leaf else "round_limit_den"),
        "exact_leaf": p.exact_leaf,
        "preprune": p.preprune,
        "initial_radius": p.initial_radius,
        "short_stack": c["STACK_DEPTH"] < full_stack_depth(p),
        "budget": 0 < c["NODE_BUDGET"] < (1 << c["NODES_BITS"]),
    }
    return {name for name, has in present.items() if has}


def _changes_the_circuit(c: dict[str, int], site: str, kind: str) -> bool:
    """A word that is already unsigned, or already no wider than the cut, stays as it is."""
    if cut := re.fullmatch(r"(products|bits)_of_(\d+)", kind):
        return int(cut[2]) < (c["NODES_BITS"] if cut[1] == "bits" else c["NUM_BITS"] + c["DEN_BITS"])
    return kind != "unsigned" or site.startswith("s_")
