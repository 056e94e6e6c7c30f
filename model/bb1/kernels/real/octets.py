"""Eight 32-bit floats in one vector register, for numba kernels: a lane for each of eight nodes.

LLVM lowers them to whatever the processor has. Loads and stores move bits, so they suit int32 arrays too, and
they are not bounds-checked.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from bb1.kernels.lanes import define_operator, primitive

_WORD = ir.IntType(32)
_FLOATS, _WORDS = ir.VectorType(ir.FloatType(), 8), ir.VectorType(_WORD, 8)
# By mask: the lanes whose bits are set, then lane 0. `pick` with it packs those lanes together.
PACKING = np.array(
    [([lane for lane in range(8) if (mask >> lane) & 1] + [0] * 8)[:8] for mask in range(256)], np.int32
).ravel()


class _OctetType(types.Type):
    def __init__(self) -> None:
        super().__init__("bb1.Octet")


OCTET = _OctetType()
register_model(_OctetType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _splat(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.Constant(_FLOATS, ir.Undefined), value, _WORD(0))
    return builder.shuffle_vector(single, single, ir.Constant(_WORDS, [0] * 8))


@intrinsic
def pick(typing: Any, values: Any, lanes: Any) -> Any:
    """Lane k of the result is values[lanes[k]]."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values, lanes = arguments[0], builder.bitcast(arguments[1], _WORDS)
        if "+avx2" in context.codegen().magic_tuple()[2].split(","):
            kind = ir.FunctionType(_FLOATS, [_FLOATS, _WORDS])
            permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permps")
            return builder.call(permute, [values, lanes])
        picked = ir.Constant(_FLOATS, ir.Undefined)
        for k in map(_WORD, range(8)):
            value = builder.extract_element(values, builder.extract_element(lanes, k))
            picked = builder.insert_element(picked, value, k)
        return picked

    return OCTET(OCTET, OCTET), generate


def _below(builder: Any, first: Any, second: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(8))
    return builder.zext(bits, ir.IntType(64))


def _add_words(builder: Any, first: Any, second: Any) -> Any:
    total = builder.add(builder.bitcast(first, _WORDS), builder.bitcast(second, _WORDS))
    return builder.bitcast(total, _FLOATS)


for _symbol, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    define_operator(_symbol, OCTET(OCTET, OCTET), getattr(ir.IRBuilder, _name))

splat = primitive(OCTET(types.float32), _splat)
below = primitive(types.int64(OCTET, OCTET), _below)  # bit k is the comparison in lane k
add_words = primitive(OCTET(OCTET, OCTET), _add_words)  # as int32
ones = primitive(types.int64(types.int64), lambda builder, mask: builder.ctpop(mask))
as_word = primitive(types.int32(types.float32), lambda builder, x: builder.bitcast(x, _WORD))
as_float = primitive(types.float32(types.int32), lambda builder, x: builder.bitcast(x, ir.FloatType()))


def _address(kind: Any, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]], inbounds=True), kind.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    return OCTET(array, types.int64), lambda *call: call[1].load(_address(_FLOATS, *call), align=4)


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(arguments[2].type, context, builder, signature, arguments)
        builder.store(arguments[2], address, align=4)

    return types.void(array, types.int64, value if value == OCTET else array.dtype), generate
