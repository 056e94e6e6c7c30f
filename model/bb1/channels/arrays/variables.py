"""The arrays that a file declares, known by their headers until one is loaded."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bb1.support.errors import InputError
from bb1.support.limits import MAX_CHANNEL_BYTES

MAX_VARIABLES = 10_000
MAX_STRUCT_DEPTH = 16
MAX_CELLS = 1 << 20

_ADVICE = {
    "deep": f"nested too deeply: structs and cells are read to a depth of {MAX_STRUCT_DEPTH}",
    "empty": "empty",
    "sparse": "a sparse matrix: save full(H)",
    "struct": "a struct: name one field with --variable",
    "group": "a group: name one dataset in it with --variable",
    "link": "a link, which bb1 does not follow: open the dataset that it points to",
    "outside": "a dataset that keeps its numbers in another file: copy them into this one",
    "pickle": "a pickle of Python objects, which bb1 never loads: save a numeric array",
}
_PART_FIELDS = (("real", "imag"), ("real", "imaginary"), ("r", "i"), ("re", "im"), ("i", "q"))


@dataclass(frozen=True)
class Variable:
    """One array. Its size can be refused before it is loaded."""

    name: str  # a struct's field is "data.H", and a group's dataset "data/H"
    shape: tuple[int, ...]
    load: Callable[[], np.ndarray] | None  # None unless it holds numbers
    kind: str = ""  # what it holds in their place
    is_complex: bool = False
    cell_axes: int = 0  # how many of the last axes are those of a cell array or a struct array
    gathered: bool = False  # it is one field of many structs, or of a struct inside a cell


def size_text(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape)) or "a scalar"


def layout_text(variable: Variable) -> str:
    """Its name and size, for a message."""
    text = f"{variable.name} is {size_text(variable.shape)}"
    return f"{text}, with its cells last" if variable.cell_axes else text


def check_bytes(name: str, shape: tuple[int, ...]) -> None:
    if 16 * math.prod(shape) > MAX_CHANNEL_BYTES:
        raise InputError(
            f"{name} is {size_text(shape)}, which as complex doubles is past the limit of "
            f"{MAX_CHANNEL_BYTES >> 20} MiB: save fewer realizations"
        )


def listed(variables: Iterable[Variable]) -> list[Variable]:
    found: list[Variable] = []
    for variable in variables:
        found.append(variable)
        if len(found) > MAX_VARIABLES:
            raise InputError(f"it holds more than {MAX_VARIABLES} variables: save the channel on its own")
    return found


def complex_fields(dtype: np.dtype) -> tuple[str, str] | None:
    """The names of the real and imaginary parts, if the type is such a record."""
    names = {name.lower(): name for name in dtype.names or () if dtype[name].kind in "iuf"}
    for real, imaginary in _PART_FIELDS if len(dtype.names or ()) == 2 else ():
        if names.keys() == {real, imaginary}:
            return names[real], names[imaginary]
    return None


def holds_complex(dtype: np.dtype) -> bool:
    return dtype.kind == "c" or complex_fields(dtype) is not None


def holds_numbers(dtype: np.dtype) -> bool:
    return dtype.kind in "iuf" or holds_complex(dtype)


def check_header(variable: Variable) -> None:
    if variable.load is None:
        what = _ADVICE.get(variable.kind, f"of type {variable.kind}, not numbers")
        raise InputError(f"{variable.name} is {what}")
    if min(variable.shape, default=1) < 1:
        raise InputError(f"{variable.name} is empty")
    check_bytes(variable.name, variable.shape)


def load(variable: Variable) -> np.ndarray:
    """The variable as complex128."""
    check_header(variable)
    assert variable.load
    stored = variable.load()
    with np.errstate(all="ignore"):  # what does not fit a double is refused later, with its place
        if (pair := complex_fields(stored.dtype)) is None:
            return np.asarray(stored, np.complex128)
        values = stored[pair[0]].astype(np.complex128)
        values.imag = stored[pair[1]]
        return values


Elements = Callable[[], Iterator[Iterable[Variable]]]


def stacked(name: str, shape: tuple[int, ...], elements: Elements) -> Iterator[Variable]:
    """A cell array or a struct array, as one variable for each array in its first element.

    `elements` gives each element's variables, in MATLAB's order. The container's axes go last, as
    cat(3, H{:}) puts them, without those of length 1.
    """
    if min(shape, default=1) < 1:
        yield Variable(name, (0, 0), None, "empty", gathered=True)
        return
    axes = tuple(size for size in shape if size > 1)
    for first in next(elements()):
        if first.load is None:
            yield replace(first, gathered=first.name != name)
            continue
        # Cells of single numbers are a matrix, as cell2mat makes it.
        inner = () if math.prod(first.shape) == 1 else first.shape
        whole = inner + axes if inner else shape
        yield Variable(
            first.name,
            whole,
            partial(_stack, first.name, first.shape, shape, elements, whole),
            is_complex=first.is_complex,
            cell_axes=first.cell_axes + len(axes) if inner else 0,
            gathered=first.gathered or first.name != name,
        )


def _stack(
    name: str, each: tuple[int, ...], cells: tuple[int, ...], elements: Elements, shape: tuple[int, ...]
) -> np.ndarray:
    count = math.prod(cells)
    if count > MAX_CELLS:
        raise InputError(f"{name} has {count} cells, past the limit of {MAX_CELLS}: save it as one array")
    values = np.empty((count, math.prod(each)), np.complex128)
    for at, (row, variables) in enumerate(zip(values, elements(), strict=True), 1):
        item = next((v for v in variables if v.name == name), None)
        if item is None or item.load is None or item.shape != each:
            what = "missing" if item is None else size_text(item.shape) if item.load else item.kind
            raise InputError(
                f"element {at} of {name} (counting from 1) is {what}, but the first is {size_text(each)}: "
                "all must be numbers of one size"
            )
        row[:] = load(item).ravel(order="F")
    return values.ravel().reshape(shape, order="F")
