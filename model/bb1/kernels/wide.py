"""Exact cost comparisons on 192-bit integers, for the cases that doubles cannot decide."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from bb1.kernels.lanes import define_operator, primitive
from bb1.support.jit import inlined, jit

WIDE_BITS = 192
_INTEGER = ir.IntType(WIDE_BITS)


class _WideType(types.Type):
    def __init__(self) -> None:
        super().__init__("bb1.Wide")


WIDE = _WideType()
register_model(_WideType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _INTEGER))

define_operator(operator.add, WIDE(WIDE, WIDE), ir.IRBuilder.add)
define_operator(operator.mul, WIDE(WIDE, WIDE), ir.IRBuilder.mul)
define_operator(
    operator.lt, types.boolean(WIDE, WIDE), lambda builder, x, y: builder.icmp_unsigned("<", x, y)
)


@intrinsic
def _wide(typing: Any, value: Any) -> Any:
    """Of a whole number that is not negative, in a double or an int64."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.zext(context.cast(builder, arguments[0], value, types.int64), _INTEGER)

    return WIDE(value), generate


def _dropped_bits(builder: Any, value: Any, kept: Any) -> Any:
    """Ones below the `kept` most significant bits of value."""
    unused = builder.ctlz(builder.or_(value, _INTEGER(1)), ir.IntType(1)(0))
    return builder.lshr(builder.lshr(_INTEGER(-1), unused), builder.zext(kept, _INTEGER))


def _round_down(builder: Any, value: Any, kept: Any) -> Any:
    return builder.and_(value, builder.not_(_dropped_bits(builder, value, kept)))


def _round_up(builder: Any, value: Any, kept: Any) -> Any:
    dropped = _dropped_bits(builder, value, kept)
    return builder.and_(builder.add(value, dropped), builder.not_(dropped))


_down = primitive(WIDE(WIDE, types.int64), _round_down)
_up = primitive(WIDE(WIDE, types.int64), _round_up)

# (num, root, weight) stands for the cost num / (root^2 + weight * num). Each part is an exact integer.
Parts = tuple[float, float, float]
ALL_BITS = WIDE_BITS - 1


@inlined
def _den(cost: Parts) -> Any:
    return _wide(cost[1]) * _wide(cost[1]) + _wide(cost[2]) * _wide(cost[0])


@jit
def exactly_less(first: Parts, second: Parts, bits: int, second_high: bool) -> bool:
    """Whether `first`, narrowed low to `bits`, is below `second`, narrowed low or high."""
    num, den = _wide(second[0]), _den(second)
    if second_high:
        num, den = _up(num, bits), _down(den, bits)
    else:
        num, den = _down(num, bits), _up(den, bits)
    return _down(_wide(first[0]), bits) * den < num * _up(_den(first), bits)
