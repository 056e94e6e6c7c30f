"""The operands that a search can give each block, as a SystemVerilog expression for the solver.

The blocks' models say the same in Python. The campaign holds the two against each other: every vector of a
set must be legal here, and every example of the solver there.
"""

import itertools
from collections.abc import Callable, Iterable

from bb1 import Profile
from bb1.spec import code_bits, has_a, levels, ranges
from bb1.spec.profile import branches
from bb1.spec.signal_widths import largest_shift, root_children
from bb1.vectors import BLOCKS, Port, lowest_bits, packed_bits
from bb1.vectors.block_sets import costs, key, node, select
from bb1.vectors.block_sets.costs import Costs
from bb1.vectors.block_sets.parts import part_names
from bb1.vectors.block_sets.patterns import Span

_MODULE = """\
module bb1_block_legal (
    input clk_i, rst_ni, taken_i,
    input [{in_bits}-1:0] stimulus_i,
    input [{out_bits}-1:0] result_i,
    output legal_o
);
{words}
{state}
  assign legal_o = {legal};
endmodule
"""
# The level of the search's node. It is -1 until the first clear.
_STACK_STATE = """\
  logic signed [15:0] level_q;
  always_ff @(posedge clk_i) begin
    if (!rst_ni) level_q <= -1;
    else if (taken_i) level_q <= clear ? {levels} : (pop ? top_level : level);
  end"""


def legal_module(p: Profile, name: str) -> str:
    inputs, outputs = BLOCKS[name].inputs(p), BLOCKS[name].outputs(p)
    words = _words(inputs, "stimulus_i") + (_words(outputs, "result_i") if name == "stack" else [])
    return _MODULE.format(
        in_bits=packed_bits(inputs),
        out_bits=packed_bits(outputs),
        words="\n".join(words),
        state=_STACK_STATE.format(levels=levels(p)) if name == "stack" else "",
        legal=_RULES[name](p),
    )


def _words(ports: list[Port], packed: str) -> list[str]:
    """A signed wire for each word: `name`, or `name_k` in an array. A port that the profile lacks is 0."""
    lines = []
    for port, lsb in zip(ports, lowest_bits(ports).values(), strict=True):
        for k in range(port.count or 1):
            bits = f"{packed}[{lsb + (k * port.word.bits)}+:{port.word.bits}]" if port.used else "1'b0"
            name = port.name if port.count is None else f"{port.name}_{k}"
            value = f"$signed({bits})" if port.word.signed else bits
            lines.append(f"  wire signed [{port.word.bits}:0] {name} = {value};")
    return lines


def _all(terms: Iterable[str]) -> str:
    return "(" + (" && ".join(terms) or "1'b1") + ")"


def _any(terms: Iterable[str]) -> str:
    return "(" + "\n    || ".join(terms) + ")"


def _within(name: str, span: Span) -> str:
    low, high = (f"{'-' if end < 0 else ''}{abs(end).bit_length() + 1}'sd{abs(end)}" for end in span)
    return f"({name} >= {low} && {name} <= {high})"


def _holds(kind: Costs, num: str, den: str) -> str:
    terms = [_within(num, kind.num)]
    if kind.den != (1, 1):
        terms += [_within(den, kind.den), f"({num} != 0 || {den} != 0)"]
    for name, span in ((num, kind.num), (den, kind.den)) if kind.bits else ():
        # No bit is set `bits` or more places below another.
        far = range(kind.bits or 0, span[1].bit_length())
        terms += [f"!({name}[{top}] && {name}[{top - (kind.bits or 0)}:0] != 0)" for top in far]
    return _all(terms)


def _node(p: Profile) -> str:
    def at(level: int) -> str:
        spans = dict(node.spans_at(p, level))
        future = spans.pop("future")
        terms = [f"level == {level}", f"x[{(code_bits(p) * (level + 1)) - 1}:0] == 0"]
        terms += [f"{part}_{column} == 0" for part in part_names(p, "r") for column in range(level + 1)]
        terms += [_within(f"future_{code}", future) for code in range(branches(p))]
        return _all([*terms, *(_within(name, span) for name, span in spans.items())])

    return _any(map(at, range(levels(p))))


def _key(p: Profile) -> str:
    return _any(f"(is_limit == {k} && {_holds(key.whole_costs(p, k), 'num', 'den')})" for k in (0, 1))


def _compare(p: Profile) -> str:
    second = _any(_holds(kind, "second_num", "second_den") for kind in (costs.keys(p), costs.limits(p)))
    return _all([_holds(costs.keys(p), "first_num", "first_den"), second])


def _sort(p: Profile) -> str:
    children = [_holds(costs.keys(p), f"num_{code}", f"den_{code}") for code in range(branches(p))]
    return _all([*children, _holds(costs.limits(p), "limit_num", "limit_den")])


def _select(p: Profile) -> str:
    places = []
    for k in range(branches(p) * (p.k_best or 0)):
        is_key = _holds(costs.keys(p), f"num_{k}", f"den_{k}")
        places.append(f"(candidates > {k} ? {is_key} : (num_{k} == 0 && den_{k} == 0))")
    return _all([_any(f"candidates == {count}" for count in select.candidate_counts(p)), *places])


def _stack(p: Profile) -> str:
    places = range(branches(p) - 1)

    def at(level: int) -> str:
        reached = ranges.reached(p)[level]
        children = root_children(p) if level == levels(p) - 1 else branches(p)
        terms = [f"level == {level}", f"siblings < {children}"]
        for k in places:
            terms += [f"codes_{k} < {children}", _within(f"n_{k}", (0, reached.n))]
            terms += [_within(f"a_{k}", (-reached.a, reached.a))] if has_a(p) else []
        return _all(terms)

    unfilled = _all(f"(siblings > {k} || (codes_{k} == 0 && n_{k} == 0 && a_{k} == 0))" for k in places)
    distinct = _all(
        f"(siblings <= {k} || codes_{j} != codes_{k})" for j, k in itertools.combinations(places, 2)
    )
    bare = "!push && level == 0 && siblings == 0 && clear != pop && (clear || level_q >= 0)"
    pushes = (
        f"push && !clear && !pop && level + 1 == level_q && {distinct} && {_any(map(at, range(levels(p))))}"
    )
    return f"{unfilled} && (({bare}) || ({pushes}))"


_RULES: dict[str, Callable[[Profile], str]] = {
    "mrt": lambda p: f"shift <= {largest_shift(p)}",
    "node": _node,
    "key": _key,
    "compare": _compare,
    "sort": _sort,
    "stack": _stack,
    "select": _select,
}
