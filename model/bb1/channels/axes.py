"""Put H in bb1's order of axes, and pick users and antennas."""

import dataclasses
import math
import re

import numpy as np

from bb1.channels.arrays.variables import Variable, layout_text, load, size_text
from bb1.support.errors import InputError

_AXIS = r"[nubc]|\((?:[nubc](?:[1-9][0-9]{0,8})?)+\)"  # a letter, or letters and sizes in parentheses
_INDEX = r"\s*(-?[0-9]{1,18})?\s*"
_PICK = re.compile(rf"{_INDEX}(?:(:){_INDEX}(?::{_INDEX})?)?")


def parse_axes(text: str) -> str:
    axes = re.sub(r"[\s,x=]", "", str(text).lower())
    if not re.fullmatch(f"(?:{_AXIS})+", axes) or axes.count("c") > 1:
        raise InputError(
            f"--axes {text!r} is not an order of axes: give one letter per axis, such as ubn or nuubb, "
            "from u (users), b (antennas), n (realizations) and at most one c (real and imaginary part). "
            "Parentheses split an axis, as in n(u4bc)"
        )
    return axes


def split_axes(channel: Variable, axes: str) -> tuple[Variable, str]:
    """The array with each axis in parentheses cut into its parts, and a letter for each axis it then has."""
    terms, shape = re.findall(_AXIS, axes), channel.shape
    if len(terms) != len(shape) and not channel.cell_axes:
        shape = tuple(size for size in shape if size > 1)
        if len(terms) == len(shape) + 1 and "n" in terms:  # the file has one realization
            terms.remove("n")
    if len(terms) != len(shape):
        raise InputError(f"{layout_text(channel)}, but --axes {axes} names {len(terms)} axes")
    parts = [_split_sizes(term, size) for term, size in zip(terms, shape, strict=True)]
    split = tuple(size for sizes in parts for size in sizes)
    cell_axes = sum(map(len, parts[len(parts) - channel.cell_axes :]))
    cut = dataclasses.replace(
        channel, shape=split, load=lambda: load(channel).reshape(split), cell_axes=cell_axes
    )
    return cut, re.sub(r"[^nubc]", "", "".join(terms))


def _split_sizes(term: str, length: int) -> list[int]:
    """From "(u4bc)". c is 2, and one other letter may go without its size."""
    sizes = [
        int(digits) if digits else 2 if letter == "c" else None
        for letter, digits in re.findall(r"([nubc])([0-9]*)", term)
    ]
    if sizes.count(None) > 1:
        raise InputError(f"--axes splits an axis into {term}: give all letters but one a size, as in (u4bc)")
    known = math.prod(size for size in sizes if size is not None)
    filled = [length // known if size is None else size for size in sizes]
    if math.prod(filled) != length:
        need = f"a multiple of {known}" if None in sizes else known
        raise InputError(f"--axes names an axis {term}, which needs {need} entries, but it has {length}")
    return filled


def stored_axes(channel: Variable, given: str | None, matlab: bool, warnings: list[str]) -> str:
    """The letter of each axis that the array really has. `split_axes` does that where `given` splits one."""
    if given and "(" in given:
        return given
    shape = channel.shape
    if channel.cell_axes == 1 and len(shape) == 3 and 1 in shape[:2] and len(given or "") in (0, 2):
        return _cells_of_vectors(channel, given, warnings)
    axes = given or ("ubn" if matlab else "nub")
    what = layout_text(channel)
    if len(shape) == len(axes):
        return axes
    if len(shape) > len(axes):
        if given and len(axes) == sum(size > 1 for size in shape):
            letters = iter(axes)
            return "".join(next(letters) if size > 1 else axes.replace("c", "u")[0] for size in shape)
        cause = f"but --axes {axes} names {len(axes)} of its" if given else "with"
        raise InputError(
            f"{what}, {cause} {len(shape)} axes: give --axes a letter for each, from u (users), "
            "b (antennas), n (realizations) and c (real and imaginary part). "
            "Axes with the same letter are merged"
        )
    if shape in ((), (1,), (1, 1)):
        return "ub"[: len(shape)]
    if len(shape) == 1:
        raise InputError(
            f"{what} long, with one axis: pass --axes b for one user, or --axes u for one antenna"
        )
    one_channel = axes.replace("n", "")
    if matlab and sorted(axes) != sorted("nub"):  # MATLAB drops the last axes if their size is 1
        return axes[: len(shape)]
    if matlab and axes[2] != "n":
        raise InputError(
            f"{what}, and MATLAB drops a last axis of size 1, so --axes {axes} is ambiguous: "
            f"pass --axes {one_channel} for one channel, or --axes {axes[:2]} if the last axis was dropped"
        )
    if len(one_channel) != len(shape):
        raise InputError(f"{what}, but --axes {axes} names {len(axes)} axes")
    return one_channel


def _cells_of_vectors(channel: Variable, given: str | None, warnings: list[str]) -> str:
    """Two letters name the axes of the matrix that the vectors form, as rows or as columns."""
    rows = channel.shape[0] == 1
    if given is None:
        warnings.append(
            f"each cell of {channel.name} was read as one user: pass --axes {'ub' if rows else 'bu'} if so, "
            f"or --axes {'nb' if rows else 'bn'} if each is a realization of one user"
        )
    first, second = list(given or ("ub" if rows else "bu"))
    return f"u{second}{first}" if rows else f"{first}u{second}"


def nub_shape(name: str, shape: tuple[int, ...], axes: str) -> tuple[int, int, int]:
    if "c" in axes and shape[axes.index("c")] != 2:
        raise InputError(
            f"{name} is {size_text(shape)}, so the axis c of --axes has {shape[axes.index('c')]} entries, "
            "not a real and an imaginary part"
        )
    n, u, b = (math.prod(size for size, at in zip(shape, axes, strict=True) if at == one) for one in "nub")
    return n, u, b


def to_nub(values: np.ndarray, axes: str, cell_axes: int = 0) -> np.ndarray:
    """Axes with one letter are merged with the last running fastest, but a cell's contents stay together."""
    shape = nub_shape("H", values.shape, axes)
    inner = len(axes) - cell_axes
    order = sorted([*range(inner, len(axes)), *range(inner)], key=lambda at: "cnub".index(axes[at]))
    values = values.transpose(order)
    if "c" in axes:
        if values.imag.any():
            raise InputError("the axis c of --axes is for real numbers, but the array is complex")
        values, imaginary = values[0].copy(), values[1].real
        values.imag = imaginary
    return values.reshape(shape)


def parse_pick(text: str | None, size: int, what: str) -> np.ndarray:
    """The indices that "0:3", "0,2,5" or a mix of them names. Nothing is clipped."""
    if text is None:
        return np.arange(size)
    option = f"--pick-{what} {text}"
    taken = np.zeros(size, bool)
    picked = []
    for item in text.strip().strip("[]").split(","):
        match = _PICK.fullmatch(item)
        if match is None or not item.strip() or (match[4] and int(match[4]) == 0):
            raise InputError(f"{option} is not a range such as 0:3 or a list such as 0,2,5")
        start, stop, step = (int(match[k]) if match[k] else None for k in (1, 3, 4))
        if not (-size <= (start or 0) < size and -size <= (stop or 0) <= size):
            raise InputError(
                f"{option} goes past the end: H as read has {size} {what}, counted from 0. Check --axes"
            )
        indices = np.arange(*slice(start, stop, step).indices(size)) if match[2] else np.array([start]) % size
        if not indices.size:
            raise InputError(f"{option} has an empty range: it reads start:stop:step, without the stop")
        if taken[indices].any():
            raise InputError(f"{option} names {indices[taken[indices]][0]} twice")
        taken[indices] = True
        picked.append(indices)
    return np.concatenate(picked)
