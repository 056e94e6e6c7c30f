"""HDF5: plain files, MATLAB's v7.3 files, and Octave's save -hdf5.

Only hard links are followed, and only numbers that are stored in the file itself are read. Every other kind
of link or storage can name any file on the machine.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np

from bb1.channels.arrays.variables import (
    MAX_CELLS,
    MAX_STRUCT_DEPTH,
    Variable,
    check_bytes,
    holds_complex,
    holds_numbers,
    stacked,
)
from bb1.support.errors import InputError

MAX_GROUP_DEPTH = 16
_NUMERIC = {"double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}
_CLASS, _OCTAVE = "MATLAB_class", "OCTAVE_NEW_FORMAT"


def is_matlab(file: h5py.File) -> bool:
    """Whether its arrays are marked as MATLAB's or Octave's, whose axes are stored in reverse."""
    items = (_member(file, key) for key in file)
    return any(item is not None and (_CLASS in item.attrs or _OCTAVE in item.attrs) for item in items)


def plain_variables(group: h5py.Group, prefix: str = "", above: tuple[Any, ...] = ()) -> Iterator[Variable]:
    for key in group:
        item, name = _member(group, key), f"{prefix}{key}"
        if item is None:
            yield Variable(name, (), None, "link")
        elif isinstance(item, h5py.Dataset):
            yield _dataset(item, name, reverse=False)
        elif isinstance(item, h5py.Group) and item.id not in (*above, group.id):
            deeper = len(above) < MAX_GROUP_DEPTH
            yield Variable(name, (), None, "group" if deeper else "deep")
            if deeper:
                yield from plain_variables(item, name + "/", (*above, group.id))


def matlab_variables(group: h5py.Group, prefix: str = "", depth: int = 0) -> Iterator[Variable]:
    for key in group:
        if not key.startswith("#"):  # "#refs#" holds the insides of cell arrays
            yield from _walk(_member(group, key), prefix + key, depth)


def _member(group: h5py.Group, key: str) -> Any:
    return group[key] if isinstance(group.get(key, getlink=True), h5py.HardLink) else None


def _is_outside(item: h5py.Dataset) -> bool:
    """This comes before any other question: even the shape of a virtual dataset can open its sources."""
    return bool(item.is_virtual or item.external)


def _walk(item: Any, name: str, depth: int) -> Iterator[Variable]:
    if item is None:
        yield Variable(name, (), None, "link")
        return
    kind = item.attrs.get(_CLASS, "")
    kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
    if depth > MAX_STRUCT_DEPTH:
        yield Variable(name, (), None, "deep")
    elif isinstance(item, h5py.Group) and _OCTAVE in item.attrs:
        yield from _octave(item, name, depth)
    elif "MATLAB_sparse" in item.attrs:
        yield Variable(name, (), None, "sparse")
    elif not isinstance(item, h5py.Dataset):
        yield Variable(name, (), None, kind or "struct")
        if kind in ("", "struct") and isinstance(item, h5py.Group):
            yield from matlab_variables(item, name + ".", depth + 1)
    elif _is_outside(item):
        yield Variable(name, (), None, "outside")
    elif h5py.check_ref_dtype(item.dtype) is h5py.Reference:
        # The fields of a struct array are cell arrays without a class.
        for variable in stacked(name, item.shape[::-1], partial(_cells, item, name, depth + 1)):
            yield variable if kind else replace(variable, gathered=True)
    elif item.attrs.get("MATLAB_empty", 0) and kind in ("", *_NUMERIC):  # stored as the list of its sizes
        yield Variable(name, (0, 0), lambda: np.empty((0, 0)))
    elif kind and kind not in _NUMERIC:
        yield Variable(name, (), None, kind)
    else:
        yield _dataset(item, name, reverse=True)


def _cells(item: h5py.Dataset, name: str, depth: int) -> Iterator[Iterator[Variable]]:
    check_bytes(f"a chunk of {name}", item.chunks or ())
    # Of a cell array past the limit, only the first element is ever asked for.
    references = item[()] if item.size <= MAX_CELLS else item[(0,) * item.ndim]
    return (_walk(item.file[reference], name, depth) for reference in np.ravel(references))


def _octave(group: h5py.Group, name: str, depth: int) -> Iterator[Variable]:
    """Octave makes each variable a group, with its type and its value."""
    label, value = _member(group, "type"), _member(group, "value")
    if not isinstance(label, h5py.Dataset) or _is_outside(label) or label.nbytes > 100 or value is None:
        raise ValueError(f"{name} lacks its type or its value")
    kind = bytes(label[()]).decode("latin-1")
    nested = isinstance(value, h5py.Group)
    if kind == "cell" and nested:
        sizes = _dataset(_member(value, "dims"), name, reverse=True)
        if sizes.load is None or math.prod(sizes.shape) > 64:
            raise ValueError(f"{name} lacks its sizes")
        keys = sorted((key for key in value if key != "dims"), key=lambda key: int(key.lstrip("_")))
        shape = tuple(sizes.load().tolist()[::-1])
        yield from stacked(name, shape, lambda: (_walk(_member(value, k), name, depth + 1) for k in keys))
    elif kind.endswith("struct") and nested:
        yield Variable(name, (), None, "struct")
        for variable in matlab_variables(value, name + ".", depth + 1):
            yield replace(variable, gathered=True) if kind == "struct" else variable
    elif not isinstance(value, h5py.Dataset) or not kind.endswith(("matrix", "scalar")) or "bool" in kind:
        yield Variable(name, (), None, "sparse" if "sparse" in kind else "char" if "string" in kind else kind)
    elif "OCTAVE_EMPTY_MATRIX" in group.attrs or "OCTAVE_EMPTY_MATRIX" in value.attrs:
        yield Variable(name, (0, 0), lambda: np.empty((0, 0)))
    else:
        yield _dataset(value, name, reverse=True)


def _dataset(item: h5py.Dataset, name: str, reverse: bool) -> Variable:
    if _is_outside(item):
        return Variable(name, (), None, "outside")
    if not holds_numbers(item.dtype):
        return Variable(name, (), None, "text" if h5py.check_string_dtype(item.dtype) else item.dtype.name)
    shape = (0, 0) if item.shape is None else item.shape[::-1] if reverse else item.shape
    return Variable(name, shape, partial(_load, item, name, reverse), "", holds_complex(item.dtype))


def _load(item: h5py.Dataset, name: str, reverse: bool) -> np.ndarray:
    # HDF5 has no checksum here, and converts from any layout of bits that a damaged type describes.
    packed = sum(item.dtype[part].itemsize for part in item.dtype.names or ()) in (0, item.dtype.itemsize)
    if reverse and (not packed or item.id.get_type() != h5py.h5t.py_create(item.dtype)):
        raise ValueError(f"{name} has a number format that MATLAB does not write")
    settings = item.id.get_create_plist()
    for code, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            raise InputError(f"{name} is packed by HDF5 filter {code}, which h5py lacks: save it with gzip")
    # Unless a filter compresses it, each value has its own bytes. HDF5 would make up the missing ones.
    written = (
        settings.get_nfilters() or item.id.get_storage_size() >= item.size * item.id.get_type().get_size()
    )
    if item.chunks:
        check_bytes(f"a chunk of {name}", item.chunks)
        chunks = math.prod(-(-size // chunk) for size, chunk in zip(item.shape, item.chunks, strict=True))
        written = written and item.id.get_num_chunks() >= chunks
    if not written:
        raise InputError(f"part of {name} is lost or was never written: assign all of it and save it again")
    values = np.asarray(item[()])
    return values.T if reverse else values
