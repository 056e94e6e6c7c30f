"""Unsigned words that are wider than an int64, for den and for the products of a comparator."""

import operator
from typing import Any

from llvmlite import ir
from numba import types

from bb1.kernels.lanes import define_operator, primitive
from bb1.kernels.wide import WIDE, WIDE_BITS
from bb1.support.jit import inlined_no_alloc

LIMB_BITS = 62
_LONG, _INTEGER = ir.IntType(64), ir.IntType(WIDE_BITS)


def _shift(name: str) -> Any:
    return lambda builder, value, by: getattr(builder, name)(value, builder.zext(by, _INTEGER))


def _length(builder: Any, value: Any) -> Any:
    return builder.trunc(builder.sub(_INTEGER(WIDE_BITS), builder.ctlz(value, ir.IntType(1)(0))), _LONG)


define_operator(operator.sub, WIDE(WIDE, WIDE), ir.IRBuilder.sub)
define_operator(operator.and_, WIDE(WIDE, WIDE), ir.IRBuilder.and_)
define_operator(operator.lshift, WIDE(WIDE, types.int64), _shift("shl"))
define_operator(operator.rshift, WIDE(WIDE, types.int64), _shift("lshr"))
wide = primitive(WIDE(types.int64), lambda builder, value: builder.zext(value, _INTEGER))
low = primitive(types.int64(WIDE), lambda builder, value: builder.trunc(value, _LONG))
bit_length = primitive(types.int64(WIDE), _length)
trailing_zeros = primitive(types.int64(types.int64), lambda builder, x: builder.cttz(x, ir.IntType(1)(0)))
equal = primitive(types.boolean(WIDE, WIDE), lambda builder, x, y: builder.icmp_unsigned("==", x, y))


@inlined_no_alloc
def limb(value: Any, index: int) -> int:
    return low(value >> (LIMB_BITS * index)) & ((1 << LIMB_BITS) - 1)


@inlined_no_alloc
def as_float(value: Any) -> float:
    upper = limb(value, 1) + (2.0**LIMB_BITS * low(value >> (2 * LIMB_BITS)))
    return limb(value, 0) + (2.0**LIMB_BITS * upper)


@inlined_no_alloc
def low_bits(value: Any, bits: int) -> Any:
    return value & ((wide(1) << bits) - wide(1))


@inlined_no_alloc
def square(value: int) -> Any:
    return wide(abs(value)) * wide(abs(value))
