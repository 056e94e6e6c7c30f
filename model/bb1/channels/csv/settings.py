"""What --csv KEY=VALUE says about a file. Whatever it leaves out is worked out from the file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from bb1.support.errors import InputError, unknown
from bb1.support.text import plain_key


@dataclass(frozen=True)
class CsvSettings:
    header: int | None = None  # lines above the numbers
    index: int | None = None  # columns to their left
    decimal: str | None = None  # "." or ","
    rows: int | None = None  # of one realization
    columns: int | None = None  # of one realization


def parse_settings(items: Sequence[str]) -> CsvSettings:
    keys = [field.name for field in fields(CsvSettings)]
    marks = {"point": ".", "comma": ",", ".": ".", ",": ","}
    given: dict[str, Any] = {}
    for item in items:
        key, _, value = map(plain_key, item.partition("="))
        if key not in keys:
            raise unknown("--csv key", key, keys)
        if key == "decimal":
            if value not in marks:
                raise InputError(f"--csv {item}: write decimal=point or decimal=comma")
            given[key] = marks[value]
            continue
        least = 1 if key in ("rows", "columns") else 0
        if not re.fullmatch(r"[0-9]{1,9}", value) or int(value) < least:
            raise InputError(f"--csv {item}: write {key}= and a whole number, {least} or more")
        given[key] = int(value)
    return CsvSettings(**given)
