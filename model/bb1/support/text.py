"""Read the text files that people type: any marked encoding, and TOML."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from bb1.support.errors import InputError
from bb1.support.limits import MAX_SETTINGS_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MAX_TOML_DEPTH = 16
MAX_KEY_LENGTH = 1000
# A string need not close, so that no character is scanned twice.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?|'
    r"'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*+",
    re.S,
)
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def read_text(path: Path, limit: int = MAX_SETTINGS_BYTES) -> str:
    """The file's text, with "\\n" for every kind of line end."""
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path} is larger than the limit of {limit >> 20} MiB")
        with path.open("rb") as file:
            raw = file.read(limit)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and len(raw) > 1 and raw[:2].count(0) == 1:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise InputError(f"{path} is not valid {encoding.upper()} text") from None
        # A legacy code page. Keys and numbers are ASCII in all of them, so only comments and titles differ.
        text = raw.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables. A syntax error quotes its line."""
    # Text pasted from a web page or a word processor indents and pads with no-break spaces.
    text = re.sub(
        r"(?m)^[ \xa0]+|(?<![ \xa0])[ \xa0]*=[ \xa0]*",
        lambda gap: gap[0].replace("\xa0", " "),
        read_text(path),
    )
    _check_dotted_keys(path, text)
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        number = str(error).partition("at line ")[2].partition(",")[0]
        line = text.split("\n")[int(number) - 1] if number.isdigit() else text.rstrip().rpartition("\n")[2]
        raise InputError(
            f"{path} is not valid TOML: {error}: {line.strip()[:80]!r}. "
            'A line reads key = 12, key = true or key = "text", with straight quotes'
        ) from None
    _check_nesting(path, tables, 0)
    return tables


def _check_dotted_keys(path: Path, text: str) -> None:
    """tomllib takes time and memory by the square of a key's parts, so they are counted first."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        if any(key.count(".") >= MAX_TOML_DEPTH for key in re.split("[=,]", line)):
            raise InputError(
                f"{path} is nested too deeply: line {number} has a key of more than {MAX_TOML_DEPTH} parts"
            )


def _check_nesting(path: Path, value: Any, depth: int) -> None:
    if depth > MAX_TOML_DEPTH:
        raise InputError(f"{path} is nested too deeply: the limit is {MAX_TOML_DEPTH} levels")
    if isinstance(value, dict):
        if long := next((key for key in value if len(key) > MAX_KEY_LENGTH), None):
            raise InputError(f"{path} has a key of more than {MAX_KEY_LENGTH} characters: {long[:40]!r}...")
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        _check_nesting(path, inner, depth + 1)


def plain_key(key: str) -> str:
    """A key as people type it, such as "Node-Budget", in its one spelling."""
    return key.strip().lower().replace("-", "_").replace(" ", "_")


def truth(value: Any) -> Any:
    """The bool that "yes", "Off" or 1 means. Anything else is left for a validator to refuse."""
    return _TRUTH.get(plain_key(str(value)).strip("\"'"), value)
