"""Merge Verilator's counts of lines, and find the lines that no run reached.

A counter stands for a block of statements or a branch. Each line of its file gives one as C 'FIELDS' COUNT.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from bb1_tb.runner.design_hash import shown_name
from bb1_tb.runner.outcome import CodeCoverage, IdleLine

_LONGEST_LINE = 200  # characters that are quoted


class _Point(NamedTuple):
    """A counter, apart from its instance: a line has run if it ran in any."""

    file: Path
    place: tuple[str, ...]  # its line, column and kind
    lines: tuple[int, ...]


def merged_coverage(count_files: Mapping[Path, Path], sources: list[Path]) -> CodeCoverage:
    """`count_files` has, for each, the folder in which Verilator ran. Only `sources` are reported."""
    totals: Counter[_Point] = Counter()
    for file, folder in count_files.items():
        for point, count in _read(file, folder):
            totals[point] += count
    ran: dict[Path, set[int]] = defaultdict(set)
    idle: dict[Path, set[int]] = defaultdict(set)
    for point, count in totals.items():
        (ran if count else idle)[point.file].update(point.lines)

    base = min(count_files.values())
    counted, never_ran = {}, []
    for file in dict.fromkeys(sources):
        name, text = shown_name(file, base), file.read_bytes().decode(errors="replace").split("\n")
        counted[name] = len(ran[file] | idle[file])
        for line in sorted(idle[file]):
            quoted = text[line - 1].strip()[:_LONGEST_LINE] if line <= len(text) else ""
            never_ran.append(IdleLine(name, line, quoted, in_part=line in ran[file]))
    return CodeCoverage(counted, never_ran)


def _read(file: Path, folder: Path) -> Iterator[tuple[_Point, int]]:
    resolved: dict[str, Path] = {}
    for packed, count in re.findall(rb"(?m)^C '(.*)' (\d+)$", file.read_bytes()):
        fields = dict(re.findall("\x01([^\x02]*)\x02([^\x01]*)", os.fsdecode(unquote_to_bytes(packed))))
        if (name := fields["f"]) not in resolved:
            resolved[name] = (folder / name).resolve()
        place = tuple(fields.get(key, "") for key in ("l", "n", "o"))
        yield _Point(resolved[name], place, _lines(fields.get("S", ""))), int(count)


def _lines(spans: str) -> tuple[int, ...]:
    """Of a text such as 12-14,16. An `else` that is not written has none."""
    lines: list[int] = []
    for first, last in re.findall(r"(\d+)(?:-(\d+))?", spans):
        lines += range(int(first), int(last or first) + 1)
    return tuple(lines)
