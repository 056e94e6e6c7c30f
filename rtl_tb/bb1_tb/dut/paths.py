"""Find the files and folders that a DUT file or a file list names."""

import glob
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bb1.support import InputError

VARIABLE = r"\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)\}|\(([A-Za-z_]\w*)\))"


def variable(match: re.Match[str]) -> str:
    """The value for a match of VARIABLE."""
    if (name := match[1] or match[2] or match[3]) not in os.environ:
        raise InputError(f"the environment variable {name} is not set, and {match.string!r} needs it")
    return os.environ[name]


def _spelt_out(text: str, escape: Callable[[str], str] = str) -> str:
    return re.sub(VARIABLE, lambda match: escape(variable(match)), _as_typed(text))


def _as_typed(text: str) -> str:
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path would raise for an unknown user)


def located(text: str, folder: Path) -> Path:
    """A name that exists with its $ is taken as it is."""
    literal = folder / _as_typed(text)
    return literal if os.path.exists(literal) else folder / _spelt_out(text)  # noqa: PTH110 (it never raises)


def find_files(text: str, folder: Path) -> list[Path]:
    """Those of a name or a glob. A file's own name may hold [ or *, and so may a variable's value."""
    if files := _matches(_as_typed(text), _as_typed(text), folder):
        return files
    if files := _matches(name := _spelt_out(text), _spelt_out(text, glob.escape), folder):
        return files
    meaning = f", which is {name!r}," if name != _as_typed(text) else ""
    raise InputError(f"{text!r}{meaning} matches no file in {folder}")


def _matches(name: str, pattern: str, folder: Path) -> list[Path]:
    if os.path.isfile(folder / name):  # noqa: PTH113 (Path would raise for a name that is too long)
        return [folder / name]
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (it may be absolute)
    return [folder / one for one in sorted(names) if (folder / one).is_file()]


def find_include(text: str, folder: Path) -> Path:
    if not (path := located(text, folder)).is_dir():
        raise InputError(f"includes: {path} is not a folder")
    return path


def find_driver(value: Any, folder: Path) -> tuple[Path, str]:
    file, _, name = str(value).rpartition(":")
    if not file or not name.strip().isidentifier():
        raise InputError(f'driver must read "file.py:Class", not {value!r}')
    if not (path := located(file.strip(), folder)).is_file():
        raise InputError(f"driver: there is no file {path}")
    return path, name.strip()


def with_common_blocks(sources: tuple[Path, ...]) -> tuple[Path, ...]:
    """A DUT file that lists just the rtl folder of one of bb1's engines needs the shared blocks too."""
    engines = Path(__file__).resolve().parents[1] / "engines"
    if not any(
        source.resolve().parent.parent.parent == engines and source.suffix == ".sv" for source in sources
    ):
        return sources
    resolved = [source.resolve() for source in sources]
    if any(source.match("wrappers/one_stream.sv") for source in resolved):
        sources = (*(part for part in engines.glob("wrapper_parts/*.sv") if part not in resolved), *sources)
    if any(source.resolve() == engines / "common" / "bb1_base_pkg.sv" for source in sources):
        return sources  # it has chosen among them
    listed = {source.name for source in sources}
    return *(block for block in sorted(engines.glob("common/*.sv")) if block.name not in listed), *sources
