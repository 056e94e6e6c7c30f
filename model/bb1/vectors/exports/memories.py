"""The formats that HDL tools read: a file for each memory, a word on each line, and the packages."""

from collections.abc import Callable, Iterator
from pathlib import Path

from bb1.spec.word_format import Word
from bb1.vectors.coverage import missing_routes, stored_coverage
from bb1.vectors.exports.records import depth, put, quick_trace_depth, refuse_above, word_bits, words
from bb1.vectors.profile_constants import (
    block_package,
    systemverilog_constants,
    systemverilog_package,
    vhdl_constants,
    vhdl_package,
)
from bb1.vectors.read import VectorSet

MAX_MEMORY_WORDS = 1 << 24
_SET_NOTE = "The size of one exported vector set. Written by bb1."


def write_hex(opened: VectorSet, folder: Path) -> None:
    _write_readmemh(opened, folder, ".hex")


def write_mem(opened: VectorSet, folder: Path) -> None:
    _write_readmemh(opened, folder, ".mem")


def write_textio(opened: VectorSet, folder: Path) -> None:
    # Binary, because std.textio reads it at any width, and hread is strict about multiples of four bits.
    for memory, bits in word_bits(opened).items():
        put(folder / f"{memory}.txt", (f"{word:0{bits}b}\n" for word in words(opened, memory)))
    _write_vhdl_packages(opened, folder)
    put(folder / "bb1_set_pkg.vhd", [vhdl_constants("bb1_set_pkg", _SET_NOTE, _set_constants(opened))])


def write_coe(opened: VectorSet, folder: Path) -> None:
    _write_vendor_files(opened, folder, ".coe", _coe)


def write_mif(opened: VectorSet, folder: Path) -> None:
    _write_vendor_files(opened, folder, ".mif", _mif)


def write_packages(opened: VectorSet, folder: Path) -> None:
    _write_systemverilog_packages(opened, folder)
    _write_vhdl_packages(opened, folder)


def check_depth(opened: VectorSet) -> None:
    deepest = max(depth(opened, "stimulus"), depth(opened, "expected"), quick_trace_depth(opened))
    if "factors.hex" in opened.words:
        deepest = max(deepest, depth(opened, "factors"))
    refuse_above(opened, deepest, MAX_MEMORY_WORDS, "words", "one memory")


def _write_systemverilog_packages(opened: VectorSet, folder: Path) -> None:
    put(folder / "bb1_pkg.sv", [systemverilog_package(opened.profile)])
    if opened.block:
        put(folder / "bb1_block_pkg.sv", [block_package(opened.profile, opened.block, "systemverilog")])


def _write_vhdl_packages(opened: VectorSet, folder: Path) -> None:
    put(folder / "bb1_pkg.vhd", [vhdl_package(opened.profile)])
    if opened.block:
        put(folder / "bb1_block_pkg.vhd", [block_package(opened.profile, opened.block, "vhdl")])


def _set_constants(opened: VectorSet) -> dict[str, int]:
    if opened.block:
        return {"EXPORT_VERSION": opened.manifest.version, "VECTORS": opened.count}
    shared = {"CHANNELS": opened.channels, "STIMULUS_TOTAL_WORDS": depth(opened, "stimulus")}
    return {
        "EXPORT_VERSION": opened.manifest.version,
        "VECTORS": opened.count,
        "CHANNEL_VECTORS": opened.manifest.channel_vectors,
        "FAULT_RULES": coverage.rules if (coverage := stored_coverage(opened.manifest)) else 0,
        "MISSING_ROUTES": missing_routes(opened.manifest),
        "TRACE_NODES": depth(opened, "trace"),
        **(shared if opened.profile.mrt == "engine" else {}),
    }


def _hex(opened: VectorSet, memory: str) -> Iterator[str]:
    shape = f"0{Word(word_bits(opened)[memory]).digits}x"
    return (format(word, shape) for word in words(opened, memory))


def _write_readmemh(opened: VectorSet, folder: Path, suffix: str) -> None:
    for memory in word_bits(opened):
        put(folder / f"{memory}{suffix}", (word + "\n" for word in _hex(opened, memory)))
    _write_systemverilog_packages(opened, folder)
    named = _set_constants(opened) | {"SUFFIX": suffix}
    put(folder / "bb1_set_pkg.sv", [systemverilog_constants("bb1_set_pkg", _SET_NOTE, named)])


def _write_vendor_files(
    opened: VectorSet, folder: Path, suffix: str, lines: Callable[..., Iterator[str]]
) -> None:
    for memory, bits in word_bits(opened).items():
        # Neither format has a memory of no words, which is the trace of searches that visit no node.
        if count := depth(opened, memory):
            put(
                folder / f"{memory}{suffix}",
                lines(opened.manifest.version, bits, count, _hex(opened, memory)),
            )
    write_packages(opened, folder)


def _coe(version: int, bits: int, count: int, digits: Iterator[str]) -> Iterator[str]:
    yield f"; bb1 export version {version}, width {bits}, depth {count}\n"
    yield "memory_initialization_radix=16;\nmemory_initialization_vector=\n"
    for number, word in enumerate(digits, 1):
        yield word + (";\n" if number == count else ",\n")


def _mif(version: int, bits: int, count: int, digits: Iterator[str]) -> Iterator[str]:
    yield f"-- bb1 export version {version}\nWIDTH={bits};\nDEPTH={count};\n"
    yield "ADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n"
    for address, word in enumerate(digits):
        yield f"{address} : {word.upper()};\n"
    yield "END;\n"
