"""CSV tables: a row for each vector, or for each visited node."""

import csv
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from bb1.spec.port_words import Fields, result_fields, trace_fields
from bb1.spec.profile import Profile, has_a, inputs, levels
from bb1.spec.tables import t_indices
from bb1.vectors.exports.records import chip_tables, results, trace_nodes, words
from bb1.vectors.read import VectorSet, blocks

_DOUBLE_BITS = 53


def write(opened: VectorSet, folder: Path) -> None:
    p = opened.profile
    _table(folder / "stimulus.csv", _stimulus_header(opened), _stimulus_rows(opened))
    orders = [f"order_{level}" for level in range(levels(p))]
    header = ["vector", "kind", *result_fields(p), "cycles", "r_frac", "v_frac", *orders]
    _table(folder / "expected.csv", header, _expected_rows(opened))
    if opened.traced:
        in_hex = _in_hex(trace_fields(p))
        rows = (_cells(node, in_hex) for node in trace_nodes(opened))
        _table(folder / "trace.csv", ["vector", "node", *trace_fields(p)], rows)


def _table(path: Path, header: list[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        csv.writer(file).writerows(itertools.chain([header], rows))


def _in_hex(fields: Fields) -> set[str]:
    """The fields that can outgrow a double. In hex, no reader rounds them without a word."""
    return {"x", "den", *(name for name, word in fields.items() if word.bits > _DOUBLE_BITS)}


def _cells(record: dict[str, int], in_hex: set[str]) -> list[object]:
    return [hex(value) if name in in_hex else value for name, value in record.items()]


def _expected_rows(opened: VectorSet) -> Iterator[list[object]]:
    manifest, in_hex = opened.manifest, _in_hex(result_fields(opened.profile))
    # The fixed start keeps a spreadsheet from taking a label for a formula.
    kinds = itertools.chain(
        itertools.repeat("tables" if manifest.from_tables else "channel", manifest.channel_vectors),
        (f"directed: {label}" for label in manifest.directed_vectors),
    )
    orders = zip(*[words(opened, "order")] * levels(opened.profile), strict=True)
    for index, (result, order, kind) in enumerate(zip(results(opened), orders, kinds, strict=True)):
        yield [index, kind, *_cells(result, in_hex), *order]


def _stimulus_header(opened: VectorSet) -> list[str]:
    B = levels(opened.profile)
    eigen_levels = B if opened.profile.bound == "eigen" else 0

    def parts(names: Iterable[str]) -> list[str]:
        endings = ("",) if opened.profile.tree == "real" else ("_re", "_im")
        return [name + ending for name in names for ending in endings]

    return [
        "vector",
        *(f"start_{level}" for level in range(B)),
        *parts(f"r_{row}_{column}" for row in range(B) for column in range(row, B)),
        *parts(f"v_{level}" for level in range(B)),
        *(f"lambda_{level}" for level in range(1, eigen_levels)),
        *parts(f"t_{level}_{row}_{column}" for level, row, column in t_indices(eigen_levels)),
        *parts(f"m_{level}_{column}" for level in range(B) for column in range(inputs(opened.profile))),
        *parts(f"s_{column}" for column in range(inputs(opened.profile))),
        *(("shift", "channel") if opened.profile.mrt == "engine" else ()),
        *_chip_header(opened.profile),
    ]


def _chip_header(p: Profile) -> list[str]:
    if p.factor == "host":
        return []
    places = itertools.product(("re", "im"), range(inputs(p) // 2), range(p.antennas))
    return [
        *(f"h_{user}_{antenna}_{part}" for part, user, antenna in places),
        "d",
        *(() if has_a(p) else ("gain",)),
    ]


def _stimulus_rows(opened: VectorSet) -> Iterator[list[int]]:
    def parts(values: np.ndarray) -> np.ndarray:
        if opened.profile.tree == "real":
            return values.real
        return np.stack([values.real, values.imag], axis=2).reshape(len(values), -1)

    rows, columns = np.triu_indices(levels(opened.profile))
    for block in blocks(opened):
        tables = block.tables
        cells = (
            block.first + np.arange(len(tables.start))[:, None],
            tables.start,
            parts(tables.r[:, rows, columns]),
            parts(tables.v),
            tables.lam[:, 1:],
            parts(tables.t),
            parts(tables.m.reshape(len(tables.m), -1)),
            parts(tables.s),
            tables.shift,
            block.channels[:, None][:, : tables.shift.shape[1]],
            *(
                table.reshape(len(table), -1)
                for table in chip_tables(opened.profile, block.stimulus).values()
            ),
        )
        yield from np.concatenate([part.astype(np.int64) for part in cells], axis=1).tolist()
