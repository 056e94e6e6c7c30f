"""Compare what an engine gave with what the model expects, and word the difference."""

import functools
import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral
from typing import NamedTuple

from bb1.spec import (
    Fields,
    Node,
    Profile,
    Word,
    code_at,
    has_a,
    levels,
    nodes_of,
    offsets,
    packed_word,
    result_fields,
    to_tree_order,
    trace_fields,
    walk,
    widths,
)
from bb1.support import InputError, unknown
from bb1.vectors import Vector

PADDING = "padding"  # the bits above a packed word
STRONG = str.maketrans("LH", "01")  # VHDL's weak levels
OPTIMAL_FIELDS = ("x", "n", "a", "imprecise")

_SYMBOLS = {"complex": ("+1+j", "-1+j", "+1-j", "-1-j"), "real": ("+1", "-1")}


class Reading(NamedTuple):
    signal: str
    bits: str  # as the simulator has them, X and Z included, highest first

    def value(self, signed: bool = False) -> int | None:
        """Of all the bits, however many the field has. None if one is not 0 or 1."""
        if self.bits.strip("01"):
            return None
        unsigned = int(self.bits, 2)
        if signed and self.bits[0] == "1":
            return unsigned - (1 << len(self.bits))
        return unsigned


Readings = Mapping[str, Reading]
Differences = Mapping[str, list[str]]  # by field: the lines that show what was expected and what came


class Finding(NamedTuple):
    """What is wrong with a result, a trace record or a handshake."""

    causes: tuple[str, ...]  # the fields that are wrong, or a word such as "hang"
    lines: list[str]
    unknown_bit: bool = False  # an X or a Z

    def after(self, hint: str | None) -> "Finding":
        return self._replace(lines=[hint, *self.lines]) if hint else self


def _finding(title: str, wrong: Differences) -> Finding | None:
    if not wrong:
        return None
    return Finding(tuple(wrong), [title, *itertools.chain(*wrong.values())])


def splitter(fields: Fields) -> Callable[[Reading], dict[str, Reading]]:
    """A function that takes a packed word apart."""
    used = packed_word(fields).bits
    spans = [(name, low, low + fields[name].bits) for name, low in offsets(fields).items()]

    def split(packed: Reading) -> dict[str, Reading]:
        size = len(packed.bits)
        return {
            name: Reading(f"{packed.signal}[{end - 1}:{low}]", packed.bits[size - end : size - low])
            for name, low, end in (*spans, (PADDING, used, size))
            if end > low
        }

    return split


def returned(p: Profile, result: object) -> dict[str, Reading]:
    """What a driver's `receive` returned."""
    fields = result_fields(p)

    def reading(name: str, value: object, bits: int) -> Reading:
        text = f"{int(value):0{bits}b}" if isinstance(value, Integral) else str(value).translate(STRONG)
        if isinstance(value, float) or not re.fullmatch("[01XZUW-]+", text) or text[0] == "-":
            raise InputError(
                f"the driver's {name} must be a signal's value or an int from 0 up, not {value!r}"
            )
        if len(text) < bits:
            raise InputError(f"the driver's {name} has {len(text)} bits, and this profile needs {bits}")
        return Reading(f"the driver's {name}", text)

    if not isinstance(result, Mapping):
        return splitter(fields)(reading("result", result, packed_word(fields).bits))
    for name in result.keys() - fields.keys():
        raise unknown("field in the driver's result", name, fields)
    return {name: reading(name, value, fields[name].bits) for name, value in result.items()}


def undefined(readings: Readings) -> list[str]:
    return [
        f"  {name} on {one.signal} is {one.bits}" for name, one in readings.items() if one.value() is None
    ]


def differences(
    p: Profile, vector: Vector, fields: Fields, expected: Mapping[str, int], got: Readings
) -> Differences:
    """Each field of `expected` that the engine has, and has wrong."""
    wrong = {}
    for name, wanted in {**expected, PADDING: 0}.items():
        word = fields.get(name, Word(1))
        if name in got and (actual := got[name].value(word.signed)) != wanted:
            assert actual is not None
            shown, level = Word(max(word.bits, len(got[name].bits))), expected.get("level")
            wrong[name] = [
                f"  {name} on {got[name].signal}",
                f"    expected 0x{shown.hex(wanted)} = {_meaning(p, vector, name, wanted, level)}",
                f"    actual   0x{shown.hex(actual)} = {_meaning(p, vector, name, actual, level)}",
            ]
    return wrong


def exact(p: Profile, vector: Vector, got: Readings) -> Finding | None:
    return _finding("the result differs", differences(p, vector, result_fields(p), vector.expected, got))


def zeros(p: Profile, vector: Vector, got: Readings) -> Finding | None:
    wrong = differences(p, vector, result_fields(p), dict.fromkeys(result_fields(p), 0), got)
    return _finding("no channel: symbols that come before any channel must return zeros", wrong)


@functools.cache
def unlimited(p: Profile) -> Profile:
    """The profile whose n and a never saturate. Its costs are those that a search is optimal for."""
    return replace(p, n_bits=None, a_bits=None)


def _too_wide(p: Profile, got: Readings) -> Finding | None:
    x, word = got["x"].value() or 0, result_fields(p)["x"]
    if x <= word.highest:
        return None
    return Finding(("x",), [f"x on {got['x'].signal} is {x:#x}, which has more than {word.bits} bits"])


def optimal(p: Profile, vector: Vector, got: Readings) -> Finding | None:
    """Any x of the least cost will do, with its own n and a. The model's search must not have saturated."""
    if too_wide := _too_wide(p, got):
        return too_wide
    flag = {name: value for name, value in vector.expected.items() if name == "imprecise"}
    wrong_flag = _finding("the result differs", differences(p, vector, result_fields(p), flag, got))
    return (_least_ratio if has_a(p) else _least_n)(p, vector, got) or wrong_flag


def tree_x(p: Profile, vector: Vector, x: int) -> int:
    """A result's x as the search has it."""
    return to_tree_order(p, x, vector.order) if p.factor == "engine" else x


def _walked(p: Profile, vector: Vector, x: int) -> Node:
    path = tree_x(p, vector, x)
    return walk(unlimited(p), vector.tables, [code_at(p, path, level) for level in range(levels(p))])


def _least_ratio(p: Profile, vector: Vector, got: Readings) -> Finding | None:
    fields, best = result_fields(p), vector.expected
    x, ones = got["x"].value() or 0, fields["x"].highest

    # A leaf whose a is negative is returned inverted. If y's rounding has a bias, the two cost differently.
    own, inverse = _walked(p, vector, x), _walked(p, vector, x ^ ones)
    least = [one for one in (own, inverse) if max(one.n, 1) * best["a"] ** 2 == max(best["n"], 1) * one.a**2]
    if sources := [one for one in least if (one.a >= 0) == (one is own)]:
        wrong = (differences(p, vector, fields, {"n": one.n, "a": abs(one.a)}, got) for one in sources)
        title = f"x = {x:#x} is optimal, but the rest of the result is not that x's"
        return _finding(title, min(wrong, key=len))
    if own in least:
        title = f"x = {x:#x} has the optimal cost, but its a is {own.a}: every bit of x must be inverted"
        return Finding(("x",), [title])

    shown = inverse if own.a < 0 and inverse.a < 0 else own
    wrong_x = differences(p, vector, fields, {"x": best["x"]}, got)
    lines = [
        _not_optimal(got),
        *itertools.chain(*wrong_x.values()),
        "  its cost n/a^2",
        f"    expected {_cost(p, vector, best['n'], best['a'])}",
        f"    actual   {_cost(p, vector, shown.n, abs(shown.a))}",
    ]
    return Finding(tuple(wrong_x) or ("x",), lines)


def _least_n(p: Profile, vector: Vector, got: Readings) -> Finding | None:
    """With one beta for each channel the cost is n alone, and x has no inverse of the same cost."""
    fields, best, x = result_fields(p), vector.expected, got["x"].value() or 0
    own = _walked(p, vector, x)
    if own.n == best["n"]:
        title = f"x = {x:#x} is optimal, but the rest of the result is not that x's"
        return _finding(title, differences(p, vector, fields, {"n": own.n}, got))
    lines = [
        _not_optimal(got),
        *itertools.chain(*differences(p, vector, fields, {"x": best["x"]}, got).values()),
        "  its cost n",
        f"    expected {_meaning(p, vector, 'n', best['n'], 0)}",
        f"    actual   {_meaning(p, vector, 'n', own.n, 0)}",
    ]
    return Finding(("x",), lines)


def _not_optimal(got: Readings) -> str:
    saturated = "saturated" in got and got["saturated"].value()
    return "x does not have the optimal cost" + (", and the engine saturated on its way" if saturated else "")


def consistent(
    p: Profile, vector: Vector, got: Readings, earlier: Mapping[str, int] | None
) -> Finding | None:
    """With its own arithmetic an engine may return any x, but the same result whenever it is asked."""
    title = "the result differs from the engine's own earlier answer" if earlier else "the result differs"
    return _too_wide(p, got) or _finding(title, differences(p, vector, result_fields(p), earlier or {}, got))


def node(
    p: Profile, vector: Vector, number: int, expected: Mapping[str, int], got: Readings
) -> Finding | None:
    if lines := undefined(got):
        title = f"X or Z in the trace at {place(p, vector, number, expected)}"
        return Finding(("trace",), [title, *lines], unknown_bit=True)
    if not (wrong := differences(p, vector, trace_fields(p), expected, got)):
        return None
    title = f"the trace first diverges at {place(p, vector, number, expected)}"
    return Finding(("trace",), [title, *itertools.chain(*wrong.values())])


def place(p: Profile, vector: Vector, number: int, record: Mapping[str, int]) -> str:
    """Nodes count from 1, and a path shows its codes from the top level down."""
    path = " ".join(str(code_at(p, record["x"], k)) for k in reversed(range(record["level"], levels(p))))
    return f"node {number} of {nodes_of(p, vector.expected)}, level {record['level']}, path {path}"


def _fraction_bits(p: Profile, vector: Vector, name: str) -> int:
    y = vector.r_frac + widths(p).y.frac
    a = (vector.v_frac + y) if p.bound == "projection" else vector.v_frac
    return {"n": 2 * y, "num": 2 * y, "a": a, "den": 2 * a}[name]


def _real(value: int | Decimal, fraction_bits: int) -> str:
    """In decimal, because a tiny channel's scale is beyond a float's range."""
    return f"{(value * Decimal(2) ** -fraction_bits).normalize() + 0:.10g}"


def _meaning(p: Profile, vector: Vector, name: str, value: int, level: int | None) -> str:
    """`level` is that of a trace record, and None for a result."""
    if name == "x" and level is None and p.factor == "engine":
        antennas = reversed(range(p.antennas))
        symbols = " ".join(_SYMBOLS["complex"][(value >> (2 * antenna)) & 3] for antenna in antennas)
        return f"{symbols} (antennas {p.antennas - 1} to 0)"
    if name == "x":
        return " ".join(
            _SYMBOLS[p.tree][code_at(p, value, k)] for k in reversed(range(level or 0, levels(p)))
        )
    if name in ("n", "a", "num", "den"):
        return f"{value} (real {_real(value, _fraction_bits(p, vector, name))})"
    return str(value)


def _cost(p: Profile, vector: Vector, n: int, a: int) -> str:
    scale = _fraction_bits(p, vector, "n") - _fraction_bits(p, vector, "den")
    return f"{n:#x}/{a:#x}^2 (real {_real(Decimal(max(n, 1)) / a**2, scale) if a else 'infinite'})"
