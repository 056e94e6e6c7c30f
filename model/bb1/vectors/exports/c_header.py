"""One header for C99 and C++, with no literal wider than its type."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from bb1.spec.chip_words import factor_length
from bb1.spec.port_words import result_fields, stimulus_length
from bb1.spec.profile import levels
from bb1.vectors.exports.records import (
    depth,
    limbs,
    node_columns,
    put,
    quick_trace_depth,
    refuse_above,
    results,
    split_den,
    trace_nodes,
    word_bits,
    words,
    x_limbs,
)
from bb1.vectors.profile_constants import data_constants
from bb1.vectors.read import VectorSet, blocks

# A compiler holds every literal in memory, at far more than its eight bytes.
MAX_NUMBERS = 1 << 24

_RESULT = {
    **dict.fromkeys(("x", "n", "a", "nodes", "cycles"), "uint64_t"),
    "stack_peak": "uint32_t",
    **dict.fromkeys(("r_frac", "v_frac"), "int16_t"),
    **dict.fromkeys(("stack_overflow", "budget_hit", "saturated", "imprecise"), "uint8_t"),
}
_NODE = {
    **dict.fromkeys(("x", "n"), "uint64_t"),
    "a": "int64_t",
    **dict.fromkeys(("num", "den_low", "den_high"), "uint64_t"),
    **dict.fromkeys(("vector", "node", "level", "depth"), "uint32_t"),
}


def check_size(opened: VectorSet) -> None:
    p = opened.profile
    per_vector = stimulus_length(p) + levels(p) + len(_RESULT) + x_limbs(p)
    numbers = opened.count * (per_vector + _limb_count(opened, "expected"))
    if p.factor == "engine":
        numbers += depth(opened, "factors")
    if opened.traced:
        numbers += quick_trace_depth(opened) * (len(_NODE) + x_limbs(p) + _limb_count(opened, "trace"))
    refuse_above(opened, numbers, MAX_NUMBERS, "numbers", "a C header")


def write(opened: VectorSet, folder: Path) -> None:
    put(folder / "bb1_vectors.h", _header(opened))


def _header(opened: VectorSet) -> Iterator[str]:
    p, nodes = opened.profile, depth(opened, "trace")
    yield "/* Golden vectors. Written by bb1. A packed word is in limbs of 32 bits, the lowest first. */\n"
    yield "#ifndef BB1_VECTORS_H\n#define BB1_VECTORS_H\n\n#include <stdint.h>\n\n"
    named = {"EXPORT_VERSION": opened.manifest.version, "VECTORS": opened.count, "TRACE_NODES": nodes}
    named |= data_constants(p)
    named["RESULT_LIMBS"] = _limb_count(opened, "expected")
    if x_limbs(p):
        named["X_LIMBS"] = x_limbs(p)
    if p.factor == "engine":
        named["CHANNELS"] = opened.channels
    if nodes:
        named["TRACE_LIMBS"] = _limb_count(opened, "trace")
    for name, value in named.items():
        yield f"#define BB1_{name} {value if value >= 0 else f'({value})'}\n"
    width = "BB1_CHIP_STIMULUS_WORDS" if p.factor == "engine" else "BB1_STIMULUS_WORDS"
    yield from _array(
        f"uint64_t bb1_stimulus[BB1_VECTORS][{width}]",
        (map(hex, row) for block in blocks(opened) for row in block.stimulus.tolist()),
    )
    if p.mrt == "engine":
        yield "\nstatic const uint32_t bb1_channel[BB1_VECTORS] = {\n"
        yield from (f"  {number},\n" for number in words(opened, "channel"))
        yield "};\n"
    if p.factor == "engine":
        frames = _rows(words(opened, "factors"), factor_length(p))
        yield from _array("uint32_t bb1_factors[BB1_CHANNELS][BB1_FACTOR_OUT_WORDS]", frames)
    length = "BB1_TREE_LEVELS" if p.tree == "real" else "BB1_ANTENNAS"
    yield from _array(f"uint8_t bb1_order[BB1_VECTORS][{length}]", _rows(words(opened, "order"), levels(p)))
    members = _members(_RESULT, [*result_fields(p), "cycles", "r_frac", "v_frac"])
    yield from _structs("bb1_result_t", members, "bb1_expected[BB1_VECTORS]", results(opened), x_limbs(p))
    yield from _array(
        "uint32_t bb1_expected_words[BB1_VECTORS][BB1_RESULT_LIMBS]", _limbs(opened, "expected")
    )
    if nodes:  # C has no empty array
        members, records = _members(_NODE, node_columns(p)), map(split_den, trace_nodes(opened))
        yield from _structs("bb1_node_t", members, "bb1_trace[BB1_TRACE_NODES]", records, x_limbs(p))
        yield from _array(
            "uint32_t bb1_trace_words[BB1_TRACE_NODES][BB1_TRACE_LIMBS]", _limbs(opened, "trace")
        )
    yield "\n#endif\n"


def _members(types: dict[str, str], present: list[str]) -> dict[str, str]:
    return {name: kind for name, kind in types.items() if name in present}


def _limb_count(opened: VectorSet, memory: str) -> int:
    return -(-word_bits(opened)[memory] // 32)


def _limbs(opened: VectorSet, memory: str) -> Iterator[list[str]]:
    count = _limb_count(opened, memory)
    return (_literals(word, count) for word in words(opened, memory))


def _literals(word: int, count: int) -> list[str]:
    return [f"0x{limb:08x}" for limb in limbs(word, count)]


def _rows(stream: Iterator[int], length: int) -> Iterator[Iterable[str]]:
    return (map(hex, row) for row in zip(*[stream] * length, strict=True))


def _structs(
    name: str, members: dict[str, str], array: str, records: Iterable[dict[str, int]], in_limbs: int
) -> Iterator[str]:
    def literal(member: str, value: int) -> str:
        if member == "x" and in_limbs:
            return f"{{{', '.join(_literals(value, in_limbs))}}}"
        # A decimal literal of 2^63 or more has no type unless it is marked unsigned.
        return f"{value}u" if members[member].startswith("u") else str(value)

    yield "\ntypedef struct {\n"
    for member, kind in members.items():
        yield "  uint32_t x[BB1_X_LIMBS];\n" if member == "x" and in_limbs else f"  {kind} {member};\n"
    yield f"}} {name};\n"
    rows = ([literal(member, record[member]) for member in members] for record in records)
    yield from _array(f"{name} {array}", rows)


def _array(declaration: str, rows: Iterable[Iterable[str]]) -> Iterator[str]:
    yield f"\nstatic const {declaration} = {{\n"
    yield from (f"  {{{', '.join(row)}}},\n" for row in rows)
    yield "};\n"
