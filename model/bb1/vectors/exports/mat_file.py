"""One version 5 .mat file. The vector is the last axis, as is MATLAB's habit, and every table is integer."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from bb1.spec.port_words import result_fields, stimulus_length
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import t_indices
from bb1.support.errors import InputError
from bb1.vectors.exports.records import (
    chip_tables,
    depth,
    limbs,
    node_columns,
    quick_trace_depth,
    refuse_above,
    results,
    split_den,
    trace_nodes,
    x_limbs,
)
from bb1.vectors.manifest import BETA_FILE, SOURCE_FILES
from bb1.vectors.profile_constants import data_constants
from bb1.vectors.read import VectorSet, blocks

# The format cannot be written a block at a time, so this is also what bounds the memory.
MAX_MAT_MIB = 512
_HEADER_TEXT_BYTES = 116
_NODE = ("vector", "node", "level", "x", "n", "a", "num", "den_low", "den_high", "depth")


def check_size(opened: VectorSet) -> None:
    p = opened.profile
    per_vector = 16 * stimulus_length(p) + 8 * levels(p) ** 2 + 80
    channels = sum((opened.folder / name).stat().st_size for name in SOURCE_FILES)
    size = (
        opened.count * per_vector + (8 * len(_NODE) + 4 * x_limbs(p)) * quick_trace_depth(opened) + channels
    )
    refuse_above(opened, -(-size >> 20), MAX_MAT_MIB, "MiB", "a .mat file")


def write(opened: VectorSet, folder: Path) -> None:
    p, version = opened.profile, opened.manifest.version
    fields = (*result_fields(p), "cycles", "r_frac", "v_frac")
    variables: dict[str, Any] = {
        "export_version": np.int32(version),
        "profile": {name: np.int64(value) for name, value in data_constants(p).items()},
        **_tables(opened),
        "expected": _columns(p, results(opened), opened.count, fields, signed=("r_frac", "v_frac")),
        **_channels(opened),
    }
    if opened.traced:
        nodes, names = map(split_den, trace_nodes(opened)), tuple(n for n in _NODE if n in node_columns(p))
        variables["trace"] = _columns(p, nodes, depth(opened, "trace"), names, signed=("a",))
    save(folder, variables, version)


def save(folder: Path, variables: dict[str, Any], version: int) -> None:
    from scipy.io import savemat

    with (folder / "vectors.mat").open("wb") as file:
        savemat(file, variables, oned_as="row")
        # scipy's own header text holds the time of day.
        file.seek(0)
        file.write(f"MATLAB 5.0 MAT-file, bb1 export version {version}".ljust(_HEADER_TEXT_BYTES).encode())


def _columns(
    p: Profile, records: Iterable[dict[str, int]], count: int, names: tuple[str, ...], signed: tuple[str, ...]
) -> dict[str, np.ndarray]:
    columns = {name: np.zeros((1, count), np.int64 if name in signed else np.uint64) for name in names}
    if in_limbs := x_limbs(p):
        columns["x"] = np.zeros((in_limbs, count), np.uint32)
    for index, record in enumerate(records):
        for name, column in columns.items():
            column[:, index] = limbs(record[name], in_limbs) if name == "x" and in_limbs else record[name]
    return columns


def _tables(opened: VectorSet) -> dict[str, np.ndarray]:
    eigen, whole = opened.profile.bound == "eigen", {}
    for block in blocks(opened):
        tables = block.tables
        parts = {"stimulus": block.stimulus, "order": block.order, "start": tables.start}
        signed = {"r": tables.r, "v": tables.v, **({"t": tables.t} if eigen else {})}
        if opened.profile.mrt == "engine":
            signed |= {"m": tables.m, "symbols": tables.s}
            parts |= {"shift": tables.shift, "channel": block.channels[:, None]}
        for name, table in signed.items():
            is_real = opened.profile.tree == "real"
            parts |= {name: table} if is_real else {f"{name}_re": table.real, f"{name}_im": table.imag}
        if eigen:
            parts["lambda"] = tables.lam
        parts |= chip_tables(opened.profile, block.stimulus)
        for name, part in parts.items():
            if name not in whole:
                kind = np.uint64 if name in ("stimulus", "d") else np.int32
                whole[name] = np.zeros((*part.shape[1:], opened.count), kind, order="F")
            whole[name][..., block.first : block.first + len(part)] = np.moveaxis(part, 0, -1)
    if eigen:
        whole["t_index"] = np.array(t_indices(opened.profile.antennas), np.int32).reshape(-1, 3)
    return whole


def _channels(opened: VectorSet) -> dict[str, np.ndarray]:
    """The floating-point problems that the channel vectors came from."""
    if not opened.manifest.has_channels:
        return {}
    arrays, files = {}, dict(zip(("H", "s", "N0"), SOURCE_FILES, strict=True))
    if opened.manifest.has_beta:
        files["beta"] = BETA_FILE
    for variable, name in files.items():
        try:
            arrays[variable] = np.moveaxis(np.load(opened.folder / name, mmap_mode="r"), 0, -1)
        except (ValueError, EOFError) as error:
            raise InputError(f"{opened.folder / name} is damaged: {error}") from None
    return arrays
