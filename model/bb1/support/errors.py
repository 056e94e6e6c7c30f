"""The errors that bb1 raises on purpose, and help in wording them."""

import difflib
from collections.abc import Iterable
from numbers import Integral


class InputError(ValueError):
    """Bad input or a missing tool. A command prints the message and exits with status 2."""


class MismatchError(Exception):
    """A check or a simulation found a difference. A command prints the message and exits with status 1."""


def unknown(what: str, given: object, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid one."""
    names = list(valid)
    nearest = difflib.get_close_matches(str(given).lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {what} {given!r}: {hint}")


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def check_count(name: str, value: object) -> int:
    """An argument that must be a positive integer."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not 1 <= int(value) < 1 << 62:
        raise InputError(f"{name} must be a positive integer, not {value!r}")
    return int(value)
