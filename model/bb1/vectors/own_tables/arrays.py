"""Tables as named arrays: R and v, and if the file has them start, order, lambda and T.

Where the engine forms v, the file has M, shift and symbols in place of v and start.
Where it factors too, the file has h_words (users by antennas), d, symbols, and perhaps the gain.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from bb1.channels.arrays.choice import find_named
from bb1.channels.arrays.formats import Arrays
from bb1.channels.arrays.variables import Variable, load, size_text
from bb1.frontend import Prepared, derive_eigen_words
from bb1.spec.chip_words import Channels
from bb1.spec.port_words import pack_stimulus, sections, word_name
from bb1.spec.profile import Profile, code_bits, has_a, inputs, levels
from bb1.spec.signal_widths import widths
from bb1.spec.tables import Batch
from bb1.spec.word_format import Word
from bb1.support.errors import InputError, counted
from bb1.vectors.golden import factored
from bb1.vectors.own_tables.rules import checked_words
from bb1.vectors.read import block_size

_NAMES = ("start", "R", "v", "lambda", "T", "M", "symbols", "shift")  # of the fields of a Batch


def array_blocks(arrays: Arrays, p: Profile) -> Iterator[Prepared]:
    blank = Batch.blank(p, 0)  # for each table's shape
    given = _load_tables(arrays, p, blank)
    for first in range(0, vector_axis(arrays, p)[0], block_size(p)):
        part = {name: values[first : first + block_size(p)] for name, values in given.items()}
        _check_words(part, p, blank, first)
        if p.factor == "engine":
            yield _chip_block(part, p)
            continue
        tables = Batch.blank(p, len(part["R"]))
        for name, table in zip(_NAMES, tables, strict=True):
            if name in part:
                table[:] = part[name] if np.iscomplexobj(table) else part[name].real
        if "v" in part and "start" not in part:
            tables.start[:] = _wiener_signs(tables.r, tables.v, p.bound == "projection")
        if "lambda" not in part:
            derive_eigen_words(tables, p)
        order = part["order"].real.astype(np.int64) if "order" in part else None
        yield checked_words(p, pack_stimulus(p, tables), first, order)


def _chip_block(part: dict[str, np.ndarray], p: Profile) -> Prepared:
    H, d = part["h_words"], part["d"].real
    h = np.concatenate([H.real, H.imag], axis=1).transpose(0, 2, 1)
    gain = part["gain"].real if "gain" in part else np.zeros_like(d)
    return factored(p, Channels(*(words.astype(np.int64) for words in (h, d, gain))), part["symbols"].real)


def _required(p: Profile) -> tuple[str, ...]:
    """The matrix comes first."""
    if p.factor == "engine":
        return ("h_words", "d", "symbols", *(() if has_a(p) else ("gain",)))
    return ("R", "M", "shift", "symbols") if p.mrt == "engine" else ("R", "v")


def _shapes(p: Profile) -> dict[str, tuple[int, ...]]:
    """Of one vector's tables."""
    shapes = {name: table.shape[1:] for name, table in zip(_NAMES, Batch.blank(p, 0), strict=True)}
    return shapes | {"order": (levels(p),), "h_words": (inputs(p) // 2, p.antennas), "d": (), "gain": ()}


def vector_axis(arrays: Arrays, p: Profile) -> tuple[int, bool]:
    """How many vectors the file's matrix has, and whether they are its last axis."""
    name, last = _required(p)[0], arrays.matlab
    matrix = find_named(arrays.variables, name)
    if matrix is None or len(matrix.shape) != 3:
        return 1, last
    if (matrix.shape[:2] if last else matrix.shape[1:]) != _shapes(p)[name]:
        last = not last
    return matrix.shape[-1 if last else 0], last


def _load_tables(arrays: Arrays, p: Profile, blank: Batch) -> dict[str, np.ndarray]:
    """Each table that the file has, with the vector as its first axis."""
    variables, required, shapes = arrays.variables, _required(p), _shapes(p)
    optional = [name for name, whose in (("start", p.mrt), ("order", p.factor)) if whose == "host"]
    found = {name: find_named(variables, name) for name in (*required, *optional)}
    if blank.t.shape[1]:
        lam = find_named(variables, "lambda") or find_named(variables, "lam")
        found |= {"lambda": lam, "T": find_named(variables, "T")}
        if (lam is None) != (found["T"] is None):
            raise InputError("it has only one of lambda and T: give both, or neither and bb1 derives them")
    if missing := [name for name in required if found[name] is None]:
        names = ", ".join(v.name for v in variables[:20]) or "nothing"
        raise InputError(f"it has no array named {missing[0]}: it holds {names}")

    count, last = vector_axis(arrays, p)
    tables = {}
    for name, variable in found.items():
        if variable is None:
            continue
        if name == "lambda" and math.prod(variable.shape) == count * (p.antennas - 1):  # without level 0
            tables[name] = np.pad(by_vector(variable, count, (p.antennas - 1,), last), ((0, 0), (1, 0)))
        else:
            tables[name] = by_vector(variable, count, shapes[name], last)
    return tables


def by_vector(variable: Variable, count: int, each: tuple[int, ...], last: bool) -> np.ndarray:
    """The vector's axis may be at either end. Where both fit, `last` says which."""

    def long_axes(shape: tuple[int, ...]) -> list[int]:
        return [size for size in shape if size != 1]

    shapes = {True: (*each, count), False: (count, *each)}
    for at_end in (last, not last):
        if variable.load is None or long_axes(variable.shape) == long_axes(shapes[at_end]):
            values = load(variable).reshape(shapes[at_end])
            return np.moveaxis(values, -1, 0) if at_end else values
    raise InputError(
        f"{variable.name} is {size_text(variable.shape)}, but for the profile and {counted(count, 'vector')} "
        f"it must be {size_text(shapes[last] if count > 1 else each)}"
    )


def _check_words(part: dict[str, np.ndarray], p: Profile, blank: Batch, first: int) -> None:
    """Packing would wrap what is out of range and drop what is below the diagonal, so it is refused first."""
    formats = {
        "R": (Word(p.r_bits, True), np.iscomplexobj(blank.r)),
        "v": (Word(p.v_bits, True), np.iscomplexobj(blank.v)),
        "M": (Word(p.m_bits, True), np.iscomplexobj(blank.m)),
        "symbols": (Word(p.s_bits, True), np.iscomplexobj(blank.s)),
        "shift": (widths(p).shift, False),
        "start": (Word(code_bits(p)), False),
        "order": (Word(16), False),
        "lambda": (Word(p.lambda_bits), False),
        "T": (Word(p.t_bits, True), True),
        "h_words": (Word(p.h_bits, True), True),
        "d": (Word(2 * p.h_bits), False),
        "gain": (Word(p.gain_bits), False),
    }
    for name, values in part.items():
        word, is_complex = formats[name]
        refuse = _refuser(name, values, p, first)
        refuse(~np.isfinite(values) | (values != values.round()), "is not an integer: quantize it first")
        refuse((values.imag != 0) & (not is_complex), "is not real")
        low, high = np.minimum(values.real, values.imag), np.maximum(values.real, values.imag)
        if name == "order":
            refuse((low < 0) | (high >= levels(p)), f"is not an index from 0 to {levels(p) - 1}")
            refuse(np.tril(values[:, :, None] == values[:, None, :], -1).any(axis=2), "is there twice")
        refuse(
            (low < word.lowest) | (high > word.highest),
            f"does not fit {word}, which hold {word.lowest} to {word.highest}",
        )
        if name == "R":
            refuse(np.tril(values, -1) != 0, "is below the diagonal, but R is upper triangular")
            diagonal = np.eye(values.shape[1], dtype=bool)
            refuse(
                diagonal & ((values.real < 1) | (values.imag != 0)), "is not a real diagonal of at least 1"
            )
        if name == "lambda":
            refuse(values[:, :1] != 0, "is not 0, but level 0 has no eigenvalue")


def _refuser(name: str, values: np.ndarray, p: Profile, first: int) -> Callable[[np.ndarray, str], None]:
    def refuse(bad: np.ndarray, cause: str) -> None:
        for vector, *at in np.argwhere(bad)[:1]:
            value, place = values[vector, *at], name + "".join(f"[{k}]" for k in at)
            if name == "T":
                place = word_name(p, sections(p)["t"].start + at[0])
            raise InputError(
                f"vector {first + vector}, {place}: {value if value.imag else value.real:.15g} {cause}"
            )

    return refuse


def _wiener_signs(r: np.ndarray, v: np.ndarray, is_w: bool) -> np.ndarray:
    """The codes of the signs of R⁻¹w, where w = R⁻ᴴz. A sum that overflows gives a code like any other."""
    # Real operations only: NumPy may fuse those of a complex product, on some machines and not on others.
    re, im, rows = v.real.copy(), v.imag.copy(), range(v.shape[1])

    def eliminate(k: int, others: slice, column_re: np.ndarray, column_im: np.ndarray) -> None:
        re[:, k] /= r[:, k, k].real
        im[:, k] /= r[:, k, k].real
        re[:, others] -= column_re * re[:, k, None] - column_im * im[:, k, None]
        im[:, others] -= column_re * im[:, k, None] + column_im * re[:, k, None]

    with np.errstate(all="ignore"):
        for k in () if is_w else rows:
            eliminate(k, slice(k + 1, None), r[:, k, k + 1 :].real, -r[:, k, k + 1 :].imag)
        for k in reversed(rows):
            eliminate(k, slice(k), r[:, :k, k].real, r[:, :k, k].imag)
    return (re < 0) | ((im < 0) << 1)
