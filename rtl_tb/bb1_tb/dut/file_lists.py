"""Gather a design's sources, through the file lists (.f) among them.

The lists are read here, not by the simulators, which each know other options and disagree on paths.
"""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from bb1.support import InputError, read_text
from bb1_tb.dut.paths import VARIABLE, find_files, located, variable

LIST_SUFFIXES = (".f", ".flist", ".filelist", ".lst", ".vc")

_DEEPEST = 50
_QUOTED = r'"(?:\\.|[^"\\\n])*"'
# A comment starts only where a word could: rtl/*.sv and $ROOT//a.sv are paths. So does a ', as in 8'hff.
_WORD = (
    rf"""(?://|#).*|/\*(?s:.*?)\*/|(?P<word>'[^'\n]*'(?!\S)|(?!/\*)(?:\\"|{_QUOTED}|[^\s"])+)|(?P<open>\S)"""
)
_ALWAYS_SO = ("-sv", "-sverilog", "+v2k", "-2008")
_TAKES_A_VALUE = {
    **{name: name for name in ("-f", "-F", "-v", "-y")},
    **dict.fromkeys(("-I", "-incdir"), "+incdir+"),
    **dict.fromkeys(("-D", "-define"), "+define+"),
}


@dataclass
class Gathered:
    """Each dict of paths goes from a real path to its first spelling, in the order that they came."""

    sources: dict[Path, Path] = field(default_factory=dict)
    includes: dict[Path, Path] = field(default_factory=dict)
    module_files: dict[Path, Path] = field(default_factory=dict)
    module_folders: dict[Path, Path] = field(default_factory=dict)
    module_suffixes: list[str] = field(default_factory=list)
    defines: dict[str, str] = field(default_factory=dict)

    def paths(self) -> list[dict[Path, Path]]:
        return [self.sources, self.includes, self.module_files, self.module_folders]

    def extend(self, later: "Gathered") -> None:
        for own, more in zip(self.paths(), later.paths(), strict=True):
            _add(own, more.values())
        self.module_suffixes = list(dict.fromkeys(self.module_suffixes + later.module_suffixes))
        self.defines |= later.defines


def gather(entries: Iterable[str], folder: Path, key: str) -> Gathered:
    """`entries` are the value of `key` in the DUT file in `folder`."""
    found, reader = Gathered(), _Reader(folder)
    try:
        for entry in entries:
            if chosen := re.fullmatch(r"(-[fF]) +(.+)", entry):
                found.extend(reader.option(chosen[1], _unquoted(chosen[2]), folder))
                continue
            for file in find_files(entry, folder):
                if file.suffix.lower() in LIST_SUFFIXES:
                    found.extend(reader.either_way(file))
                else:
                    _add(found.sources, [file])
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if not found.sources:
        raise InputError(f"{key} is empty")
    return found


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._open: list[Path] = []
        self._done: dict[tuple[Path, Path], Gathered] = {}  # lists may share a list many times over

    def either_way(self, file: Path) -> Gathered:
        """A list that is named without -f or -F is read in the way that finds its files."""
        readings, errors = [], {}
        for option, base in (("-f", self._folder), ("-F", file.parent)):
            try:
                readings.append(self._read(file, base))
            except InputError as error:
                errors[str(error)] = f"read as by {option}, {error}"
        if not readings:
            raise InputError("\n  ".join(errors.values() if len(errors) > 1 else errors))
        first, last = ([[*paths] for paths in one.paths()] for one in (readings[0], readings[-1]))
        if first != last or readings[0].defines != readings[-1].defines:
            name = os.path.relpath(file, self._folder)
            raise InputError(
                f'{file} can be read in two ways. Write "-f {name}" if its paths start from the DUT '
                f'file\'s folder, or "-F {name}" if they start from its own'
            )
        return readings[0]

    def _read(self, file: Path, base: Path) -> Gathered:
        if (real := file.resolve()) in self._open:
            raise InputError(f"{file} lists itself")
        if len(self._open) == _DEEPEST:
            raise InputError(f"lists are nested more than {_DEEPEST} deep")
        if (key := (real, base.resolve())) not in self._done:
            self._open.append(real)
            try:
                self._done[key] = self._parse(file, base)
            finally:
                self._open.pop()
        return self._done[key]

    def _parse(self, file: Path, base: Path) -> Gathered:
        found, text = Gathered(), read_text(file)
        matches = (match for match in re.finditer(_WORD, text) if match[0] != "\\" and match.lastgroup)
        words = map(_word, matches)
        for match in matches:
            try:
                for option, value in _options(_word(match), words):
                    found.extend(self.option(option, value, base))
            except InputError as error:
                line = text.count("\n", 0, match.start()) + 1
                raise InputError(f"{file}, line {line}: {error}") from None
        return found

    def option(self, option: str, value: str, base: Path) -> Gathered:
        """What one option adds. A source has the option ""."""
        found = Gathered()
        if option in ("-f", "-F"):
            for file in find_files(value, base):
                found.extend(self._read(file, self._folder if option == "-f" else file.parent))
        elif option in ("+incdir+", "-y"):
            # As for a simulator, a folder to search need not exist.
            if os.path.isdir(path := located(value, base)):  # noqa: PTH112 (it never raises)
                _add(found.module_folders if option == "-y" else found.includes, [path])
        elif option == "+libext+":
            if not re.fullmatch(r"[\w.]+", value):
                raise InputError(f"+libext+ takes endings such as .v, not {value!r}")
            found.module_suffixes.append(value)
        elif option == "+define+":
            found.defines |= _define(value)
        else:
            files = find_files(value, base)
            if any(file.suffix.lower() in LIST_SUFFIXES for file in files):
                raise InputError(f"put -f or -F before the list {value}, to say where its paths start")
            _add(found.module_files if option == "-v" else found.sources, files)
        return found


def _word(match: re.Match[str]) -> str:
    if match["open"]:
        raise InputError("a quotation or a comment is not closed")
    if not match[0].isprintable():
        raise InputError(f"{match[0][:80]!r} holds a control character")
    return _unquoted(match[0]) if match[0][0] in "\"'" else match[0]


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(r"'.*'", text) else re.sub(r'(?<!\\)"', "", text)


def _options(word: str, following: Iterator[str]) -> list[tuple[str, str]]:
    """Each option with its one value, in its usual spelling."""
    if word in _ALWAYS_SO:
        return []
    if word in _TAKES_A_VALUE:
        option, values = _TAKES_A_VALUE[word], [next(following, "")]
        if not values[0]:
            raise InputError(f"{word} needs a value")
    elif plus := re.match(r"\+(incdir|define|libext)\+", word):
        option, values = plus[0], re.findall(rf'(?:\\"|{_QUOTED}|[^+])+', word[plus.end() :])
    elif word[:2] in ("-I", "-D"):
        option, values = _TAKES_A_VALUE[word[:2]], [word[2:]]
    elif word.startswith(("-", "+")):
        raise InputError(
            f"unknown option {word}. A list may hold -f, -F, -v, -y, +incdir+, +define+ and +libext+: "
            "a simulator's own options go under [arguments] in the DUT file"
        )
    else:
        option, values = "", [word]
    return [(option, value if option == "+define+" else _unquoted(value)) for value in values]


def _define(text: str) -> dict[str, str]:
    name, sign, value = text.partition("=")
    if not re.fullmatch(r"[A-Za-z_][\w$]*", name, re.ASCII):
        raise InputError(f"a define must read NAME or NAME=VALUE, not {text!r}")
    if re.fullmatch(r'"[-\d][\w.\']*"', value):
        raise InputError(
            f"simulators differ on whether {text} is a number or a string. "
            f'Write {name}={value[1:-1]} for the one, or {name}=\\"{value[1:-1]}\\" for the other'
        )

    def expanded(match: re.Match[str]) -> str:
        # A bare name that is no variable is a system task, such as $clog2.
        return match[0] if match[1] and match[1] not in os.environ else variable(match)

    return {name: re.sub(VARIABLE, expanded, value.replace('\\"', '"')) if sign else "1"}


def _add(found: dict[Path, Path], paths: Iterable[Path]) -> None:
    for path in paths:
        found.setdefault(path.resolve(), path)
