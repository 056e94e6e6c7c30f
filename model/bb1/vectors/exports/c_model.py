"""The C model with its DPI-C package, and a set as the program that replays it reads one."""

import textwrap
from pathlib import Path

from bb1.spec.chip_words import factor_word
from bb1.spec.profile import settings
from bb1.spec.signal_widths import widths
from bb1.vectors.exports.memories import write_hex
from bb1.vectors.exports.records import put
from bb1.vectors.profile_constants import systemverilog_constants
from bb1.vectors.read import VectorSet

_PACKAGE = Path(__file__).parents[2]
# A wheel has them inside the package, and a checkout beside it.
SOURCES = _PACKAGE / "c" if (_PACKAGE / "c").is_dir() else _PACKAGE.with_name("c")
_FILES = (
    "bb1_model.c",
    "bb1_model.h",
    "export/Makefile",
    "export/bb1_replay.c",
    "export/bb1_dpi.c",
    "export/bb1_dpi_pkg.sv",
)


def write(opened: VectorSet, folder: Path) -> None:
    write_hex(opened, folder)
    for source in (SOURCES / name for name in _FILES):
        put(folder / source.name, [source.read_text("utf-8")])
    profile = ", ".join(f"{key}={str(value).lower()}" for key, value in settings(opened.profile).items())
    put(folder / "bb1_set.h", [_header(opened, profile)])
    note = "The profile as the C model takes it. Written by bb1."
    package = systemverilog_constants("bb1_profile_pkg", note, {"PROFILE": profile})
    put(folder / "bb1_profile_pkg.sv", [package])


def _header(opened: VectorSet, profile: str) -> str:
    lines = textwrap.wrap(profile, 100, drop_whitespace=False)
    named = {
        "VERSION": opened.manifest.version,
        "VECTORS": opened.count,
        "TRACED": int(opened.traced),
        "LEVEL_BITS": widths(opened.profile).level.bits,
        "FACTOR_BITS": factor_word(opened.profile).bits if opened.profile.factor == "engine" else 0,
        "PROFILE": "".join(f'\\\n  "{line}" ' for line in lines).rstrip(),
    }
    defined = "".join(f"#define BB1_SET_{name} {value}\n" for name, value in named.items())
    return (
        "/* The size and the profile of one exported vector set. Written by bb1. */\n"
        f"#ifndef BB1_SET_H\n#define BB1_SET_H\n\n{defined}\n#endif\n"
    )
