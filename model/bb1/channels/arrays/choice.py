"""Which of a file's arrays are H, s and N0."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from bb1.channels.arrays.variables import Variable, load, size_text
from bb1.support.errors import InputError

JOINED = "real and imaginary parts"
# H_real, Hre, real_H, H.re and H/real, each with its twin.
_PARTS = (("real", "imag"), ("real", "imaginary"), ("real", "img"), ("re", "im"), ("r", "i"), ("i", "q"))
_MARKS = "_./- "
# The types that are known to hold no channel, or whose contents are listed, as the formats name them.
_NO_CHANNEL = re.compile(
    r"struct|scalar struct|group|empty|null_\w+|char|text|string|str\d*|bytes\d*|logical|bool.*|categorical"
    r"|datetime.*|timedelta.*|duration|function.handle|(double_)?range"
)


def find_channel(variables: list[Variable], wanted: str | None, warnings: list[str]) -> Variable:
    if not variables:
        raise InputError("it holds no variables")
    pairs = [pair for pair in _pairs(variables) if _rank(pair[0])]  # hr and hi may be two heights
    in_pairs = {part.name for _, *parts in pairs for part in parts}
    joined = [whole for whole, _, _ in pairs]
    everything = variables + joined
    could_be = [v for v in everything if _could_be_channel(v) and v.name not in in_pairs]
    found = _by_name(variables, joined, wanted or "H")
    if wanted is None:
        # The fields of struct arrays are often just settings, so they come last.
        plainer = [v for v in could_be if not v.gathered]
        found = [v for v in found if not v.gathered or _outweighs(v, plainer)] or plainer or could_be
        if len(found) == 1:
            _check_chance_name(found[0], [v for v in could_be if v is not found[0]], warnings)
            _check_overlooked(found[0], everything, warnings)
    if len(found) != 1:
        cause = (
            "several variables could be the channel" if found else f"no variable is named {wanted or 'H'!r}"
        )
        raise InputError(f"{cause}: choose with --variable from {_listing(found or everything)}")
    rivals = [v for v in could_be if v.gathered and v.cell_axes and _field(v) == "h"]
    if rivals and wanted is None and _field(found[0]) != "h":
        warnings.append(
            f"{found[0].name} was taken for the channel: --variable can choose {_listing(rivals)}"
        )
    _check_lone_part(found[0], variables, pairs, warnings)
    return found[0]


def find_beside(variables: list[Variable], channel: Variable, name: str) -> Variable | None:
    """The variable of that name in the channel's struct or group, or else at the top of the file."""
    others = [v for v in variables if v is not channel]
    if channel.kind == JOINED:
        others = [whole for whole, _, _ in _pairs(others) if whole.name != channel.name] + others
    struct, dot, _ = _path(channel.name).rpartition(".")
    found = _named(others, struct + dot + name) or _named(others, name)
    return found[0] if found else None


def find_named(variables: list[Variable], name: str) -> Variable | None:
    """The one array of that name, in any struct, whole or in parts."""
    found = _by_name(variables, [whole for whole, _, _ in _pairs(variables)], name)
    if len(found) > 1:
        raise InputError(f"several variables could be {name}: {_listing(found)}")
    return found[0] if found else None


def _by_name(variables: list[Variable], joined: list[Variable], name: str) -> list[Variable]:
    # A struct H with the fields re and im stands for their sum.
    whole = {v.name for v in joined}
    everything = [v for v in variables if v.load or v.name not in whole] + joined
    fields = [v for v in everything if _field(v) == name.lower()]
    return _named(everything, name) or [v for v in fields if not v.gathered and v.kind != JOINED] or fields


def _outweighs(field: Variable, plainer: list[Variable]) -> bool:
    """Whether a struct array's field is likelier than the plain arrays. users(k).h may be a height."""
    if any(v.is_complex or _rank(v) > 1 for v in plainer):
        return False
    return not plainer or field.is_complex or field.cell_axes > 0


def _path(name: str) -> str:
    """One spelling for a field and a dataset."""
    return name.replace("/", ".").lstrip(".")


def _named(variables: list[Variable], name: str) -> list[Variable]:
    path = _path(name)  # Octave's HDF5 files keep H in H/value, and either name finds it
    return (
        [v for v in variables if v.name == name]
        or [v for v in variables if path in (_path(v.name), _path(v.name) + ".value")]
        or [v for v in variables if _path(v.name).lower() == path.lower()]
    )


def _field(variable: Variable) -> str:
    return _path(variable.name).rpartition(".")[2].lower()


def _could_be_channel(variable: Variable) -> bool:
    # What cannot be loaded counts too, so that a vector of SNRs next to it is not taken for the channel.
    if variable.load is None:
        return variable.kind in ("deep", "sparse", "pickle", "outside")
    return math.prod(variable.shape) != 1 and _field(variable) not in ("s", "n0")


def _listing(variables: list[Variable]) -> str:
    shown = ", ".join(f"{v.name} ({size_text(v.shape) if v.load else v.kind})" for v in variables[:20])
    return f"{shown}, ..." if len(variables) > 20 else shown


def _check_chance_name(found: Variable, others: list[Variable], warnings: list[str]) -> None:
    """h is also a height, a step, a filter's taps or a figure's handle."""
    if found.load is None:
        if others := [v for v in others if v.load and not v.name.startswith(found.name + ".")]:
            warnings.append(f"--variable can also choose {_listing(others)}")
        return
    rank = _rank(found)
    others = [v for v in others if v.load]
    larger = [v for v in others if _rank(v) > rank or (v.is_complex and not found.is_complex)]
    if not larger:
        return
    what = f"{found.name} is {'one number' if rank == 0 else size_text(found.shape)}"
    choose = f"choose with --variable from {_listing([found, *larger])}"
    complex_matrix = any(v.is_complex and _rank(v) > 1 for v in larger)
    one_gain = found.is_complex and (found.name.endswith("H") or all(_rank(v) < 2 for v in larger))
    if rank == 0 and not one_gain:
        raise InputError(f"{what}, so another variable may be the channel: {choose}")
    if rank == 1 and complex_matrix and not found.is_complex and found.name.endswith("h"):
        raise InputError(f"{what} and real, so another variable may be the channel: {choose}")
    if rank < 2 or (complex_matrix and not found.is_complex):
        warnings.append(f"{what}, and was taken for the channel by its name. If it is not, {choose}")


def _check_overlooked(found: Variable, variables: list[Variable], warnings: list[str]) -> None:
    """A row of SNRs or of positions is not the channel just because that is an object, or lies deep."""
    is_matrix, named_h = _rank(found) > 1, _field(found) == "h"
    if found.load is None or (named_h and (is_matrix or found.is_complex)):
        return
    unread = [v for v in variables if v.load is None and not _NO_CHANNEL.fullmatch(v.kind)]
    likelier = [v for v in variables if v.gathered and v.is_complex and _rank(v) and not found.is_complex]
    if not unread and not likelier:
        return
    rivals = _listing(likelier + unread)
    advice = ". bb1 reads only plain numbers, such as those of double(H)" if unread else ""
    if found.is_complex and is_matrix:
        warnings.append(f"{found.name} was taken for the channel, but that may be in {rivals}{advice}")
    else:
        raise InputError(
            f"the channel may be in {rivals}, and not in {_listing([found])}: choose with --variable{advice}"
        )


def _rank(variable: Variable) -> int:
    return sum(size > 1 for size in variable.shape)


def _pairs(variables: list[Variable]) -> list[tuple[Variable, Variable, Variable]]:
    """Each complex array that is stored as two real ones, and those two."""
    real = {v.name.lower(): v for v in variables if v.load and not v.is_complex}
    taken = {v.name for v in variables if v.load}
    pairs = []
    for first in real.values():
        for name, twin in _twins(first.name):
            # One letter, as in xr and xi, marks a part only if the sizes agree too.
            marked = twin in real and (real[twin].shape == first.shape or len(first.name) > len(name) + 2)
            if marked and name not in taken:
                join = partial(_join, first, real[twin])
                pairs.append(
                    (replace(first, name=name, load=join, kind=JOINED, is_complex=True), first, real[twin])
                )
                taken.add(name)
                break
    return pairs


def _twins(name: str) -> list[tuple[str, str]]:
    """If the name is a real part's: the name of the whole, and in lower case that of the imaginary part."""
    lower, twins = name.lower(), []
    start = max(name.rfind("."), name.rfind("/")) + 1
    for real, imaginary in _PARTS:
        if lower.endswith(real):
            stem = name[: -len(real)]
            if stem or len(real) > 1:
                twins.append((stem.rstrip(_MARKS) or "H", stem.lower() + imaginary))
        if len(real) > 1 and lower.startswith(real, start) and (rest := name[start + len(real) :]):
            twins.append((name[:start] + rest.lstrip(_MARKS), lower[:start] + imaginary + rest.lower()))
        if inside := re.search(f"_{real}_", lower):
            before, after = name[: inside.start()], name[inside.end() :]
            twins.append((f"{before}_{after}", f"{before}_{imaginary}_{after}".lower()))
    return twins


def _join(real: Variable, imaginary: Variable) -> np.ndarray:
    if real.shape != imaginary.shape:
        raise InputError(
            f"{real.name} is {size_text(real.shape)} and {imaginary.name} is {size_text(imaginary.shape)}, "
            "so they are not the parts of one array"
        )
    values, other = load(real), load(imaginary)
    if values.imag.any() or other.imag.any():
        raise InputError(f"{real.name} and {imaginary.name} are named as parts, but hold complex numbers")
    values.imag = other.real
    return values


def _check_lone_part(
    found: Variable,
    variables: list[Variable],
    pairs: list[tuple[Variable, Variable, Variable]],
    warnings: list[str],
) -> None:
    for whole, real, imaginary in pairs:
        if found is real or found is imaginary:
            warnings.append(f"{found.name} was read alone: --variable {whole.name} joins its two parts")
    if found.load and not found.is_complex:
        names = {f"{found.name}{mark}{part}".lower() for mark in ("", "_") for part in ("im", "imag")}
        for other in (v for v in variables if v.name.lower() in names):
            warnings.append(
                f"{found.name} was read as a real channel. If {other.name} is its imaginary part, "
                f"save the two as {found.name}_real and {found.name}_imag"
            )
