"""The set of a block as named integers: CSV, a C header and a .mat file."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bb1.vectors.block_sets.block import Port
from bb1.vectors.block_sets.read import BlockVector, block_vectors
from bb1.vectors.block_sets.table import BLOCKS
from bb1.vectors.exports.c_header import MAX_NUMBERS
from bb1.vectors.exports.mat_file import save
from bb1.vectors.exports.records import limbs, put, refuse_above
from bb1.vectors.profile_constants import data_constants
from bb1.vectors.read import VectorSet

_DOUBLE_BITS, _INTEGER_BITS = 53, 64


def _sides(opened: VectorSet) -> dict[str, list[Port]]:
    assert opened.block
    block, p = BLOCKS[opened.block], opened.profile
    both = {"stimulus": block.inputs(p), "expected": block.outputs(p)}
    return {side: [port for port in ports if port.used] for side, ports in both.items()}


def _words(vector: BlockVector, side: str, port: Port) -> list[int]:
    return port.words((vector.inputs if side == "stimulus" else vector.expected)[port.name])


def _limb_count(port: Port) -> int:
    """0 unless a word outgrows an integer. No signed one does."""
    return -(-port.word.bits // 32) if port.word.bits > _INTEGER_BITS else 0


def check_size(opened: VectorSet, format_name: str) -> None:
    if format_name != "csv":
        ports = [port for side in _sides(opened).values() for port in side]
        numbers = opened.count * sum((port.count or 1) * (_limb_count(port) or 1) for port in ports)
        refuse_above(opened, numbers, MAX_NUMBERS, "numbers", f"the format {format_name}")


def write_csv(opened: VectorSet, folder: Path) -> None:
    purposes = opened.manifest.directed_vectors
    for side, ports in _sides(opened).items():
        names = [
            port.name if port.count is None else f"{port.name}_{k}"
            for port in ports
            for k in range(port.count or 1)
        ]
        with (folder / f"{side}.csv").open(
            "w", encoding="utf-8", errors="backslashreplace", newline=""
        ) as file:
            table = csv.writer(file)
            table.writerow(["vector", "kind", *names, "r_frac", "v_frac"])
            for vector in block_vectors(opened):
                # The fixed start keeps a spreadsheet from taking a label for a formula.
                directed = vector.index - opened.manifest.channel_vectors
                kind = "channel" if directed < 0 else f"directed: {purposes[directed]}"
                # In hex, no reader rounds a word that outgrows a double.
                cells = [
                    hex(word) if port.word.bits > _DOUBLE_BITS else word
                    for port in ports
                    for word in _words(vector, side, port)
                ]
                table.writerow([vector.index, kind, *cells, vector.r_frac, vector.v_frac])


def write_c(opened: VectorSet, folder: Path) -> None:
    put(folder / f"bb1_{opened.block}_vectors.h", _header(opened))


def _header(opened: VectorSet) -> Iterator[str]:
    """Its names hold the block's, so that one program can include the headers of several."""
    name = f"bb1_{opened.block}"
    macro = name.upper()
    yield f"/* Golden vectors of the block {opened.block}. Written by bb1. */\n"
    yield "/* A word of more than 64 bits is in limbs of 32 bits, the lowest first. */\n"
    yield f"#ifndef {macro}_VECTORS_H\n#define {macro}_VECTORS_H\n\n#include <stdint.h>\n\n"
    yield f"#define {macro}_EXPORT_VERSION {opened.manifest.version}\n"
    yield f"#define {macro}_VECTORS {opened.count}\n"
    for side, ports in _sides(opened).items():
        yield "\ntypedef struct {\n"
        for port in ports:
            kind = "uint32_t" if _limb_count(port) else ("int64_t" if port.word.signed else "uint64_t")
            sizes = "".join(f"[{size}]" for size in (port.count, _limb_count(port)) if size)
            yield f"  {kind} {port.name}{sizes};\n"
        yield f"}} {name}_{side}_t;\n\nstatic const {name}_{side}_t {name}_{side}[{macro}_VECTORS] = {{\n"
        for vector in block_vectors(opened):
            yield f"  {_braced([_literal(port, _words(vector, side, port)) for port in ports])},\n"
        yield "};\n"
    yield "\n#endif\n"


def _literal(port: Port, words: list[int]) -> str:
    if count := _limb_count(port):
        literals = [_braced([hex(limb) for limb in limbs(word, count)]) for word in words]
    else:
        literals = [str(word) if port.word.signed else f"{word}u" for word in words]
    return literals[0] if port.count is None else _braced(literals)


def _braced(literals: list[str]) -> str:
    return "{" + ", ".join(literals) + "}"


def write_mat(opened: VectorSet, folder: Path) -> None:
    """Each port is an array of words by vectors. A word in limbs of 32 bits has one more axis in front."""
    vectors = list(block_vectors(opened))
    variables: dict[str, Any] = {
        "export_version": np.int32(opened.manifest.version),
        "profile": {name: np.int64(value) for name, value in data_constants(opened.profile).items()},
        "r_frac": np.array([vector.r_frac for vector in vectors], np.int64),
        "v_frac": np.array([vector.v_frac for vector in vectors], np.int64),
    }
    for side, ports in _sides(opened).items():
        variables[side] = {
            port.name: _array(port, [_words(one, side, port) for one in vectors]) for port in ports
        }
    save(folder, variables, opened.manifest.version)


def _array(port: Port, rows: list[list[int]]) -> np.ndarray:
    if count := _limb_count(port):
        return np.array([[limbs(word, count) for word in row] for row in rows], np.uint32).T
    return np.array(rows, np.int64 if port.word.signed else np.uint64).T
