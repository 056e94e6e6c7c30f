"""Write the C model's `Profile` and its table of settings again, from the specification's `Profile`."""

import re
import textwrap
from typing import Any

from pydantic import TypeAdapter

from bb1.spec.profile import PROFILE_VERSION, UNSET, Profile, all_settings, choices, setting_code
from bb1.support.files import write_atomic
from scripts.c_model.binding import SOURCE

_GENERATED = re.compile(r"(?<=/\* BEGIN generated settings \*/\n).*(?=/\* END generated settings \*/)", re.S)


def _row(key: str, schema: dict[str, Any]) -> str:
    default: int | str = setting_code(Profile(), key)
    if words := ", ".join(str(word).lower() for word in choices(key)):
        return f'CHOICE({key}, {default}, "{words}")'
    number = schema["anyOf"][0] if key in UNSET else schema
    if number["type"] == "number":
        return f'REAL({key}, {number["minimum"]}, {number["maximum"]}, "{UNSET[key]}")'
    if key in UNSET and number["minimum"] <= 0:
        default = "AUTO"
    most = number["maximum"] if "maximum" in number else number["exclusiveMaximum"] - 1
    return f'NUMBER({key}, {default}, {number["minimum"]}, {most}, "{UNSET.get(key, "")}")'


def with_settings(source: str) -> str:
    """The C source, with the lines between its two marks made anew."""
    schemas, keys = TypeAdapter(Profile).json_schema()["properties"], list(all_settings(Profile()))
    members = textwrap.wrap(" ".join(["version", *keys]), 88)
    rows = [f'NUMBER(version, {PROFILE_VERSION}, {PROFILE_VERSION}, {PROFILE_VERSION}, "")']
    rows += [_row(key, schemas[key]) for key in keys]
    lines = [
        "typedef struct {",
        *(f"  int32_t {', '.join(names.split())};" for names in members),
        "} Profile;",
        "",
        "static const Setting SETTINGS[] = {",
        *(f"    {row}," for row in rows),
        "};",
    ]
    made, count = _GENERATED.subn("\n".join(lines) + "\n", source)
    if count != 1:
        raise ValueError("the C model has lost the marks around its generated settings")
    return made


if __name__ == "__main__":
    write_atomic(SOURCE, with_settings(SOURCE.read_text("utf-8")).encode())
