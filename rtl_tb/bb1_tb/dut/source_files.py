"""Find the files and folders that a DUT file names."""

import glob
import os
from pathlib import Path
from typing import Any

from bb1.support import InputError


def _located(text: str) -> str:
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path would raise for an unknown user)


def find_sources(patterns: list[str], folder: Path) -> tuple[Path, ...]:
    found: dict[Path, Path] = {}
    for text in patterns:
        pattern = _located(text)
        names = [pattern]  # a file's own name may hold [ or *
        if not (folder / pattern).is_file():
            names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (it may be absolute)
        files = [folder / name for name in sorted(names) if (folder / name).is_file()]
        if not files:
            raise InputError(f"sources: {text!r} matches no file in {folder}")
        for file in files:
            found.setdefault(file.resolve(), file)
    if not found:
        raise InputError("sources is empty")
    return tuple(found.values())


def find_include(text: str, folder: Path) -> Path:
    if not (path := folder / _located(text)).is_dir():
        raise InputError(f"includes: {path} is not a folder")
    return path


def find_driver(value: Any, folder: Path) -> tuple[Path, str]:
    file, _, name = str(value).rpartition(":")
    if not file or not name.strip().isidentifier():
        raise InputError(f'driver must read "file.py:Class", not {value!r}')
    if not (path := folder / _located(file.strip())).is_file():
        raise InputError(f"driver: there is no file {path}")
    return path, name.strip()
