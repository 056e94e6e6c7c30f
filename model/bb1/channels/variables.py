"""The arrays that a file declares, and which of them are H, s and N0."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bb1.support.errors import InputError
from bb1.support.limits import MAX_CHANNEL_BYTES

MAX_VARIABLES = 10_000
MAX_STRUCT_DEPTH = 4

_ADVICE = {
    "cell": "a cell array: stack its matrices with cat(3, H{:})",
    "sparse": "a sparse matrix: save full(H)",
    "struct": "a struct: name one field with --variable, or stack a struct array with cat(3, data.H)",
    "pickle": "a pickle of Python objects, which bb1 never loads: save a numeric array",
}


@dataclass(frozen=True)
class Variable:
    """One array, known by its header alone, so that its size can be refused before it is loaded."""

    name: str  # a struct's field is "data.H"
    shape: tuple[int, ...]
    load: Callable[[], np.ndarray] | None  # None unless it holds numbers
    kind: str = ""  # what it holds in their place


def size_text(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape)) or "a scalar"


def check_size(name: str, shape: tuple[int, ...]) -> None:
    if 16 * math.prod(shape) > MAX_CHANNEL_BYTES:
        raise InputError(
            f"{name} is {size_text(shape)}, which as complex doubles is past the limit of "
            f"{MAX_CHANNEL_BYTES >> 20} MiB: save fewer realizations"
        )


def check_count(variables: list[Variable]) -> None:
    if len(variables) > MAX_VARIABLES:
        raise InputError(f"it holds more than {MAX_VARIABLES} variables: save the channel on its own")


def complex_fields(dtype: np.dtype) -> tuple[str, str] | None:
    """The names of the real and imaginary parts, if the type is such a record."""
    for pair in (("real", "imag"), ("r", "i"), ("re", "im")):
        if set(dtype.names or ()) == set(pair) and all(dtype[part].kind in "iuf" for part in pair):
            return pair
    return None


def holds_numbers(dtype: np.dtype) -> bool:
    return dtype.kind in "iufc" or complex_fields(dtype) is not None


def load(variable: Variable) -> np.ndarray:
    """The variable as complex128."""
    if variable.load is None:
        what = _ADVICE.get(variable.kind, f"of type {variable.kind}, not numbers")
        raise InputError(f"{variable.name} is {what}")
    if min(variable.shape, default=1) < 1:
        raise InputError(f"{variable.name} is empty")
    check_size(variable.name, variable.shape)
    stored = variable.load()
    with np.errstate(all="ignore"):  # what does not fit a double is refused later, with its place
        if (pair := complex_fields(stored.dtype)) is None:
            return np.asarray(stored, np.complex128)
        values = stored[pair[0]].astype(np.complex128)
        values.imag = stored[pair[1]]
        return values


def find_channel(variables: list[Variable], wanted: str | None) -> Variable:
    name = wanted or "H"
    found = _named(variables, name) or [v for v in variables if _field(v) == name.lower()]
    if not found and wanted is None:
        found = [v for v in variables if _could_be_channel(v)]
    if len(found) == 1:
        return found[0]
    if not variables:
        raise InputError("it holds no variables")
    listed = found or variables
    listing = ", ".join(
        f"{v.name} ({size_text(v.shape) if v.load else v.kind})" for v in listed[:20]
    ) + ", ..." * (len(listed) > 20)
    cause = "several variables could be the channel" if found else f"no variable is named {name!r}"
    raise InputError(f"{cause}: choose with --variable from {listing}")


def find_beside(variables: list[Variable], channel: Variable, name: str) -> Variable | None:
    """The variable of that name in the channel's struct, or else at the top of the file."""
    others = [v for v in variables if v is not channel]
    struct, dot, _ = channel.name.rpartition(".")
    found = _named(others, struct + dot + name) or _named(others, name)
    return found[0] if found else None


def _named(variables: list[Variable], name: str) -> list[Variable]:
    exact = [v for v in variables if v.name == name]
    return exact or [v for v in variables if v.name.lower() == name.lower()]


def _field(variable: Variable) -> str:
    return variable.name.rpartition(".")[2].lower()


def _could_be_channel(variable: Variable) -> bool:
    # A cell array counts, so that a vector of SNRs next to it is not taken for the channel.
    if variable.load is None:
        return variable.kind in ("cell", "sparse", "pickle")
    return math.prod(variable.shape) != 1 and _field(variable) not in ("s", "n0")
