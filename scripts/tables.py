"""Write docs/tables.md from the commands, the profile and the package: python -m scripts.tables"""

import ast
import inspect
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
from pydantic import TypeAdapter

from bb1.cli import _bb1
from bb1.spec.profile import UNSET, Profile, all_settings, choices
from bb1.spec.word_format import ROUNDINGS
from bb1.support.files import write_atomic
from bb1.vectors.constant_meanings import MEANINGS
from bb1.vectors.profile_constants import constants

PAGE = Path(__file__).parents[1] / "docs" / "tables.md"
_TEXT = """# Commands, settings and constants

`make tables` writes this page from bb1's source.

## Commands

`bb1 COMMAND --help` lists a command's options.

| command | job |
|---|---|
{commands}

## Settings

The [datapath](datapath.md) defines each setting of a [profile](reference.md#profiles) to the bit. A key that
a file leaves out has its default, which is its value in `fast`. In Python, `None` stands for `auto`, `full`,
`none` and `any`.

| key | default | values | effect |
|---|---|---|---|
{settings}

## Constants

Every profile's `bb1_pkg` has all of these integers, with the same comments.

| constants | meaning |
|---|---|
{constants}
"""


def _commands() -> Iterator[str]:
    context = click.Context(_bb1)
    for name in _bb1.list_commands(context):
        yield f"| `{name}` | {_bb1.get_command(context, name).get_short_help_str(limit=120)} |"


def _docstrings() -> dict[str, str]:
    """The string after each field of `Profile`."""
    body = ast.parse(inspect.getsource(Profile)).body[0].body
    pairs = itertools.pairwise(body)
    return {field.target.id: text.value.value for field, text in pairs if isinstance(field, ast.AnnAssign)}


def _values(key: str, schema: dict[str, Any]) -> str:
    if choices(key) == ROUNDINGS:
        return "[any](datapath.md#the-front-end)"
    if choices(key):
        return ", ".join(json.dumps(value).strip('"') for value in choices(key))
    number = schema["anyOf"][0] if key in UNSET else schema
    most = number["maximum"] if "maximum" in number else number["exclusiveMaximum"] - 1
    return f"{number['minimum']} to {most}" + (f", {UNSET[key]}" if key in UNSET else "")


def _settings() -> Iterator[str]:
    """Settings that differ only in their names share a row."""
    schemas, effects = TypeAdapter(Profile).json_schema()["properties"], _docstrings()
    rows: dict[tuple[str, str, str], list[str]] = {}
    for key, default in all_settings(Profile()).items():
        cells = (json.dumps(default).strip('"'), _values(key, schemas[key]), effects[key])
        rows.setdefault(cells, []).append(f"`{key}`")
    for cells, keys in rows.items():
        yield f"| {', '.join(keys)} | {' | '.join(cells)} |"


def _constants() -> Iterator[str]:
    groups: list[list[str]] = []
    for name in constants(Profile()):
        if name in MEANINGS:
            groups.append([])
        groups[-1].append(name)
    for names in groups:
        yield f"| {', '.join(f'`{name}`' for name in names)} | {MEANINGS[names[0]]} |"


def page() -> str:
    rows = {"commands": _commands(), "settings": _settings(), "constants": _constants()}
    return _TEXT.format(**{name: "\n".join(lines) for name, lines in rows.items()})


if __name__ == "__main__":
    write_atomic(PAGE, page().encode())
