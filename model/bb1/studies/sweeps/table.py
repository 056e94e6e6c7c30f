"""Rows of results as CSV, and as text for the terminal."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from bb1.channels.scenario import Scenario
from bb1.studies.sweeps.flags import FLAGS, raised_flags

Row = Mapping[str, Any]


def to_csv(rows: Sequence[Row]) -> str:
    """Numbers get 7 digits, which hides the last bits in which two machines' maths libraries differ."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_cell(value) for value in row.values()] for row in rows)
    return text.getvalue()


def receiver_columns(scenario: Scenario) -> dict[str, Any]:
    """The last columns of a file, where its figures depend on the receiver."""
    if not scenario.receiver_matters():
        return {}
    return {"receiver": scenario.receiver, "symbols_per_channel": scenario.symbols_per_channel}


def to_text(rows: Sequence[Row], columns: Sequence[str]) -> str:
    """The first column to the left and the others to the right."""
    cells = [list(columns), *([_brief(row[name]) for name in columns] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = ("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in cells)
    return "\n".join(map(str.rstrip, lines))


def marked_text(rows: Sequence[Row], columns: Sequence[str]) -> str:
    """As `to_text`, with a column and a note for each flag that any search raised."""
    flags = [flag for flag in FLAGS if any(flag in raised_flags(row) for row in rows)]
    marked = [{**row, **{flag.column: _marked_count(row[flag.column]) for flag in flags}} for row in rows]
    table = to_text(marked, (*columns, *(flag.column for flag in flags)))
    return "\n".join([table, *(f"* {flag.column}: {flag.note}" for flag in flags)])


def _marked_count(count: int | None) -> str:
    return "* unknown" if count is None else f"* {count}" if count else ""


def gaps_text(rows: Sequence[Row], target: float) -> str:
    head = (
        f"SNR for a BER of {target:g}, and the gap to the first curve, with their 95% intervals "
        "(-: not among the resolved points)"
    )
    columns = ("curve", "snr_db", "low", "high", "gap_db", "gap_low", "gap_high")
    if not any(row["budget"] for row in rows):
        return f"{head}\n{to_text(rows, columns)}"
    table = to_text([{**row, "flags": "*" if row["budget"] else ""} for row in rows], (*columns, "flags"))
    return f"{head}\n{table}\n* It rests on a point at which a search raised a flag, or hit its node budget."


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A label can come from a file's name, and a spreadsheet runs a cell that looks like a formula.
        return "'" + value if value.lstrip()[:1] in tuple("=+-@") else value
    return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"
    return "-" if value is None else str(value)
