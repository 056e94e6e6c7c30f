"""Four doubles in one vector register, for numba kernels: a lane for each child of a node.

LLVM lowers them to whatever the processor has. Loads and stores are not bounds-checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_BITS = ir.VectorType(ir.IntType(64), 4)
_INDICES = ir.VectorType(ir.IntType(32), 4)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("bb1.Lanes")


LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def primitive(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function for kernels, of one or two arguments, whose body is emit(builder, *arguments)."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return emit(builder, *arguments)

    if len(signature.args) == 1:
        return intrinsic(lambda typing, first: (signature, generate))
    return intrinsic(lambda typing, first, second: (signature, generate))


def define_operator(symbol: Callable[..., Any], signature: Any, emit: Callable[..., Any]) -> None:
    """Give a binary operator a meaning on one of our own types."""
    function = primitive(signature, emit)

    @overload(symbol, strict=False, jit_options={"forceinline": True})
    def _(first: Any, second: Any) -> Any:
        return (lambda first, second: function(first, second)) if first == signature.args[0] else None


def _shuffle(builder: Any, first: Any, second: Any, *picks: int) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(_INDICES, picks))


def _splat(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, ir.IntType(32)(0))
    return _shuffle(builder, single, single, 0, 0, 0, 0)


def _call(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v4f64"), [value]
        )

    return emit


def _mask(relation: str) -> Callable[..., Any]:
    def emit(builder: Any, first: Any, second: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(relation, first, second), ir.IntType(4))
        return builder.zext(bits, ir.IntType(64))

    return emit


def _select(relation: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(relation, x, y), x, y)


def _sums(first: tuple[int, ...], second: tuple[int, ...]) -> Callable[..., Any]:
    return lambda builder, x, y: builder.fadd(
        _shuffle(builder, x, y, *first), _shuffle(builder, x, y, *second)
    )


def _cleared(carry: bool) -> Callable[..., Any]:
    def emit(builder: Any, value: Any, low: Any) -> Any:
        bits, low = (
            builder.bitcast(value, _BITS),
            builder.bitcast(_splat(builder, builder.bitcast(low, _VECTOR.element)), _BITS),
        )
        return builder.bitcast(
            builder.and_(builder.add(bits, low) if carry else bits, builder.not_(low)), _VECTOR
        )

    return emit


for _symbol, _name in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    define_operator(_symbol, LANES(LANES, LANES), getattr(ir.IRBuilder, _name))

splat = primitive(LANES(types.float64), _splat)
first_lane = primitive(types.float64(LANES), lambda builder, x: builder.extract_element(x, ir.IntType(32)(0)))
magnitude = primitive(LANES(LANES), _call("fabs"))
floor = primitive(LANES(LANES), _call("floor"))
minimum = primitive(LANES(LANES, LANES), _select("<"))
maximum = primitive(LANES(LANES, LANES), _select(">"))
# Round doubles that are not negative, so that the low bits of the given mask are clear in their mantissas.
cut_down = primitive(LANES(LANES, types.int64), _cleared(carry=False))
cut_up = primitive(LANES(LANES, types.int64), _cleared(carry=True))
# Lane k takes the value of lane k + 1, or of lane k + 2, modulo 4.
next_lane = primitive(LANES(LANES), lambda builder, x: _shuffle(builder, x, x, 1, 2, 3, 0))
opposite_lane = primitive(LANES(LANES), lambda builder, x: _shuffle(builder, x, x, 2, 3, 0, 1))
# (x0 + x1, y0 + y1, x2 + x3, y2 + y3) and (x0 + x2, x1 + x3, y0 + y2, y1 + y3)
pair_sums = primitive(LANES(LANES, LANES), _sums((0, 4, 2, 6), (1, 5, 3, 7)))
half_sums = primitive(LANES(LANES, LANES), _sums((0, 1, 4, 5), (2, 3, 6, 7)))
# Bit k of the result is the comparison in lane k.
below = primitive(types.int64(LANES, LANES), _mask("<"))
at_most = primitive(types.int64(LANES, LANES), _mask("<="))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(data, [arguments[1]], inbounds=True)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return LANES(array, types.int64), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.store(arguments[2], builder.bitcast(address, _VECTOR.as_pointer()), align=8)

    return types.void(array, types.int64, LANES), generate


@intrinsic
def at(typing: Any, array: Any, index: Any) -> Any:
    """array[index], without the test for a negative index."""
    return array.dtype(array, types.int64), lambda *call: call[1].load(_address(*call))


@intrinsic
def stopped(typing: Any, flag: Any) -> Any:
    """flag[0] of a uint8 array that another thread sets."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 1)

    return types.uint8(flag), generate
