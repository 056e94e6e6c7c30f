"""Name the likely cause of a wrong result or trace record, where it is right for something else."""

import itertools
from collections.abc import Iterable, Mapping

import bb1_tb.bench.judge as judge
from bb1.spec import Cost, Profile, code_bits, has_a, result_fields, search, trace_fields
from bb1.vectors import Vector
from bb1_tb.bench.judge import Readings
from bb1_tb.bench.modelled import modelled
from bb1_tb.bench.pending import Frame, Pending

_MOST_STEPS = 5000  # of the readable model, for a hint


def of_channels(p: Profile, problem: Pending, got: Readings) -> str | None:
    if problem.bare:
        if "n" in got and _is_right_on(p, problem.following, problem, got):
            return "early channel: the result is right for a channel that has yet to start"
        if not judge.exact(p, problem.vector, got):
            return "stale channel: the result is right for a channel that was sent before the reset"
        return None
    if (zeros := not judge.zeros(p, problem.vector, got)) and p.mrt == "engine" and "n" in got:
        return "lost channel: the result is zeros, as for symbols that have no channel"
    if zeros or "n" not in got or _only_the_flag_is_wrong(p, problem.vector, got):
        return None
    if _is_right_on(p, problem.replaced, problem, got):
        return "stale channel: the result is that of these symbols on the channel before theirs"
    if _is_right_on(p, problem.following, problem, got):
        return "early channel: the result is that of these symbols on the channel after theirs"
    return None


def _only_the_flag_is_wrong(p: Profile, vector: Vector, got: Readings) -> bool:
    """Neighbouring corner channels often differ in nothing else."""
    others = {name: value for name, value in vector.expected.items() if name != "imprecise"}
    return not judge.differences(p, vector, result_fields(p), others, got)


def _is_right_on(p: Profile, channel: Frame | None, problem: Pending, got: Readings) -> bool:
    there = channel and modelled(p, (*channel, *problem.frame), _MOST_STEPS)
    if not there:
        return False
    telling = {name: value for name, value in there.result.items() if name in judge.OPTIMAL_FIELDS}
    return not judge.differences(p, problem.vector, result_fields(p), telling, got)


def of_order(p: Profile, vector: Vector, got: Readings) -> str | None:
    """A chip that returns its search's x as it is."""
    as_searched = vector.expected | {"x": judge.tree_x(p, vector, vector.expected["x"])}
    if as_searched == vector.expected or judge.differences(p, vector, result_fields(p), as_searched, got):
        return None
    return "tree order: x is right for the levels of the search, but a chip returns it in antenna order"


def of_trace_id(p: Profile, problem: Pending, others: Iterable[Pending], got: Readings) -> str | None:
    """With x alone, a record is too often another search's by chance."""
    for other in others if "n" in got else ():
        if other is problem or other.astray or (record := next(other.trace, None)) is None:
            continue
        other.trace = itertools.chain([record], other.trace)
        if not judge.differences(p, other.vector, trace_fields(p), record, got):
            return (
                f"wrong ID on the trace: the record that came with ID {problem.id} "
                f"is node {other.nodes + 1} of {other.name}"
            )
    return None


def of_tie(p: Profile, vector: Vector, number: int, expected: Mapping[str, int], got: Readings) -> str | None:
    """Node `number` is wrong, but the model has formed the one that came too, and with the same key."""
    level, right, given = expected["level"], expected["x"], got["x"].value() or 0
    are_siblings = (right ^ given) >> (code_bits(p) * (level + 1)) == 0
    if ("level" in got and got["level"].value() != level) or not (p.k_best or are_siblings):
        return None
    keys, visited = dict[int, Cost](), 0
    for step in search(p, vector.tables):
        if (visited := visited + step.visited) == number:
            break
        keys |= {
            node.x: node.key for node in step.children if node.level == level and node.x in (right, given)
        }
    if len(keys) < 2:
        return None
    one, other = keys.values()
    if (one.num * other.den) != (other.num * one.den):
        return None
    if p.k_best:
        rule = "equals stay in the order in which they were formed: by their parents' places, then by code"
    else:
        rule = "of two equal siblings, the lower code is first"
    return f"a tie: the node that came has the same {'key' if has_a(p) else 'n'} as the right one, and {rule}"
