"""Rows of results as CSV, as text for the terminal, and as a table for a notebook."""

import csv
import html
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bb1.channels.scenario import Scenario
from bb1.studies.sweeps.flags import FLAGS, raised_flags

Row = Mapping[str, Any]


class Table(list[dict[str, Any]]):
    """A list of rows, each a dict, as `pandas.DataFrame` takes it. It shows `columns`, between two texts."""

    def __init__(
        self, rows: Iterable[Row], columns: Sequence[str] = (), heading: str = "", notes: Sequence[str] = ()
    ) -> None:
        super().__init__(map(dict, rows))
        self.shown = list(columns or (self[0] if self else ()))
        self.heading, self.notes = heading, notes

    def __repr__(self) -> str:
        return "\n".join(filter(None, [self.heading, to_text(self, self.shown) if self else "", *self.notes]))

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows = (tagged("td", (_brief(row[name]) for name in self.shown)) for row in self)
        body = "".join(f"<tr>{cells}</tr>" for cells in (tagged("th", self.shown), *rows))
        return f"{tagged('p', filter(None, [self.heading]))}<table>{body}</table>{tagged('p', self.notes)}"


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


def receiver_lines(scenario: Scenario) -> list[str]:
    """What stands above a table, where its figures depend on the receiver."""
    return (
        [f"{scenario.modulation.upper()}, {scenario.receiver_text()}"] if scenario.receiver_matters() else []
    )


def to_text(rows: Sequence[Row], columns: Sequence[str]) -> str:
    """The first column to the left and the others to the right."""
    cells = [list(columns), *([_brief(row[name]) for name in columns] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = ("  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in cells)
    return "\n".join(map(str.rstrip, lines))


def marked_table(rows: Sequence[Row], columns: Sequence[str]) -> Table:
    """With a column and a note for each flag that any search raised."""
    flags = [flag for flag in FLAGS if any(flag in raised_flags(row) for row in rows)]
    marked = [{**row, **{flag.column: _marked_count(row[flag.column]) for flag in flags}} for row in rows]
    notes = [f"* {flag.column}: {flag.note}" for flag in flags]
    return Table(marked, (*columns, *(flag.column for flag in flags)), notes=notes)


def _marked_count(count: int | None) -> str:
    return "* unknown" if count is None else f"* {count}" if count else ""


def gaps_table(rows: Sequence[Row], target: float) -> Table:
    head = (
        f"SNR for a BER of {target:g}, and the gap to the first curve, with their 95% intervals "
        "(-: not among the resolved points)"
    )
    columns = ("curve", "snr_db", "low", "high", "gap_db", "gap_low", "gap_high")
    if not any(row["budget"] for row in rows):
        return Table(rows, columns, head)
    marked = [{**row, "flags": "*" if row["budget"] else ""} for row in rows]
    note = "* It rests on a point at which a search raised a flag, or hit its node budget."
    return Table(marked, (*columns, "flags"), head, [note])


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # A label can come from a file's name, and a spreadsheet runs a cell that looks like a formula.
        return "'" + value if value.lstrip()[:1] in tuple("=+-@") else value
    return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= value < 1e12 else f"{value:.4g}"
    return "-" if value is None else str(value)
