"""Compare what an engine gave with what the model expects, and word the difference."""

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from numbers import Integral
from typing import NamedTuple

from bb1.spec import (
    Fields,
    Profile,
    Word,
    code_at,
    levels,
    offsets,
    packed_word,
    result_fields,
    trace_fields,
    walk,
)
from bb1.support import InputError, unknown
from bb1.vectors import Vector

PADDING = "padding"  # the bits above a packed word
STRONG = str.maketrans("LH", "01")  # VHDL's weak levels
OPTIMAL_FIELDS = ("x", "n", "a")

_SYMBOLS = {"complex": ("+1+j", "-1+j", "+1-j", "-1-j"), "real": ("+1", "-1")}


class Reading(NamedTuple):
    signal: str
    bits: str  # as the simulator has them, X and Z included, highest first

    def value(self, signed: bool = False) -> int | None:
        """Of all the bits, however many the field has. None if one is not 0 or 1."""
        if self.bits.strip("01"):
            return None
        return int(self.bits, 2) - ((signed and self.bits[0] == "1") << len(self.bits))


Readings = Mapping[str, Reading]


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
) -> list[str]:
    """Three lines for each field of `expected` that the engine has, and has wrong."""
    lines = []
    for name, wanted in {**expected, PADDING: 0}.items():
        word = fields.get(name, Word(1))
        if name in got and (actual := got[name].value(word.signed)) != wanted:
            assert actual is not None
            shown, level = Word(max(word.bits, len(got[name].bits))), expected.get("level", 0)
            lines += [
                f"  {name} on {got[name].signal}",
                f"    expected 0x{shown.hex(wanted)} = {_meaning(p, vector, name, wanted, level)}",
                f"    actual   0x{shown.hex(actual)} = {_meaning(p, vector, name, actual, level)}",
            ]
    return lines


def exact(p: Profile, vector: Vector, got: Readings) -> list[str]:
    lines = differences(p, vector, result_fields(p), vector.expected, got)
    return ["the result differs", *lines] if lines else []


def zeros(p: Profile, vector: Vector, got: Readings) -> list[str]:
    lines = differences(p, vector, result_fields(p), dict.fromkeys(result_fields(p), 0), got)
    return ["no channel: symbols that come before any channel must return zeros", *lines] if lines else []


@functools.cache
def unlimited(p: Profile) -> Profile:
    """The profile whose n and a never saturate. Its costs are those that a search is optimal for."""
    return replace(p, n_bits=None, a_bits=None)


def optimal(p: Profile, vector: Vector, got: Readings) -> list[str]:
    """Any x of the least cost will do, with its own n and a. The model's search must not have saturated."""
    x, best, ones = got["x"].value() or 0, vector.expected, (1 << 2 * p.antennas) - 1
    if x > ones:
        return [f"x on {got['x'].signal} is {x:#x}, which has more than {2 * p.antennas} bits"]

    # A leaf whose a is negative is returned inverted. If y's rounding has a bias, the two cost differently.
    own, inverse = (
        walk(unlimited(p), vector.tables, [code_at(p, path, level) for level in range(levels(p))])
        for path in (x, x ^ ones)
    )
    least = [one for one in (own, inverse) if max(one.n, 1) * best["a"] ** 2 == max(best["n"], 1) * one.a**2]
    if not (sources := [one for one in least if (one.a >= 0) == (one is own)]):
        if own in least:
            return [f"x = {x:#x} has the optimal cost, but its a is {own.a}: every bit of x must be inverted"]
        shown = inverse if own.a < 0 and inverse.a < 0 else own
        flagged = bool("saturated" in got and got["saturated"].value())
        return [
            "x does not have the optimal cost" + ", and the engine saturated on its way" * flagged,
            *differences(p, vector, result_fields(p), {"x": best["x"]}, got),
            "  its cost n/a^2",
            f"    expected {_cost(p, vector, best['n'], best['a'])}",
            f"    actual   {_cost(p, vector, shown.n, abs(shown.a))}",
        ]
    lines = min(
        (differences(p, vector, result_fields(p), {"n": one.n, "a": abs(one.a)}, got) for one in sources),
        key=len,
    )
    return [f"x = {x:#x} is optimal, but the rest of the result is not that x's", *lines] if lines else []


def consistent(p: Profile, vector: Vector, got: Readings, earlier: Mapping[str, int] | None) -> list[str]:
    """With its own arithmetic an engine may return any x, but the same result whenever it is asked."""
    fields = result_fields(p)
    if (x := got["x"].value() or 0) > fields["x"].highest:
        return [f"x on {got['x'].signal} is {x:#x}, which has more than {fields['x'].bits} bits"]
    lines = differences(p, vector, fields, earlier or {}, got)
    title = "the result differs" + (" from the engine's own earlier answer" if earlier else "")
    return [title, *lines] if lines else []


def fields_named(lines: list[str]) -> list[str]:
    """The fields that a message of this module blames."""
    return [found[1] for line in lines if (found := re.match(r"  (\w+) on ", line))] or ["x"]


def node(p: Profile, vector: Vector, number: int, expected: Mapping[str, int], got: Readings) -> list[str]:
    if lines := undefined(got):
        return [f"X or Z in the trace at {place(p, vector, number, expected)}", *lines]
    lines = differences(p, vector, trace_fields(p), expected, got)
    return [f"the trace first diverges at {place(p, vector, number, expected)}", *lines] if lines else []


def place(p: Profile, vector: Vector, number: int, record: Mapping[str, int]) -> str:
    """Nodes count from 1, and a path shows its codes from the top level down."""
    path = " ".join(str(code_at(p, record["x"], k)) for k in reversed(range(record["level"], levels(p))))
    return f"node {number} of {vector.expected['nodes']}, level {record['level']}, path {path}"


def _fraction_bits(p: Profile, vector: Vector, name: str) -> int:
    y = vector.r_frac - p.y_drop
    a = vector.v_frac + y * (p.bound == "projection")
    return {"n": 2 * y, "num": 2 * y, "a": a, "den": 2 * a}[name]


def _real(value: int | Decimal, fraction_bits: int) -> str:
    """In decimal, because a tiny channel's scale is beyond a float's range."""
    return f"{(value * Decimal(2) ** -fraction_bits).normalize() + 0:.10g}"


def _meaning(p: Profile, vector: Vector, name: str, value: int, level: int) -> str:
    if name == "x":
        return " ".join(_SYMBOLS[p.tree][code_at(p, value, k)] for k in reversed(range(level, levels(p))))
    if name in ("n", "a", "num", "den"):
        return f"{value} (real {_real(value, _fraction_bits(p, vector, name))})"
    return str(value)


def _cost(p: Profile, vector: Vector, n: int, a: int) -> str:
    scale = _fraction_bits(p, vector, "n") - _fraction_bits(p, vector, "den")
    return f"{n:#x}/{a:#x}^2 (real {_real(Decimal(max(n, 1)) / a**2, scale) if a else 'infinite'})"
