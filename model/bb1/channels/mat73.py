"""MATLAB's v7.3 files, which are HDF5."""

import math
from functools import partial

import h5py
import numpy as np

from bb1.channels.variables import MAX_STRUCT_DEPTH, Variable, check_count, check_size, holds_numbers
from bb1.support.errors import InputError

_NUMERIC = {"double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}


def mat73_variables(file: h5py.File) -> list[Variable]:
    variables: list[Variable] = []
    _walk(file, "", 0, variables)
    return variables


def _walk(group: h5py.Group, prefix: str, depth: int, variables: list[Variable]) -> None:
    for key in group:
        # "#refs#" holds the insides of cell arrays. MATLAB writes no links, and one could name another file.
        if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
            continue
        item, name = group[key], prefix + key
        kind = item.attrs.get("MATLAB_class", "")
        kind = kind.decode("latin-1") if isinstance(kind, bytes) else str(kind)
        check_count(variables)
        if isinstance(item, h5py.Dataset):
            variables.append(_dataset(item, name, kind))
        elif "MATLAB_sparse" in item.attrs:
            variables.append(Variable(name, (), None, "sparse"))
        else:
            variables.append(Variable(name, (), None, kind or "struct"))
            if kind in ("", "struct") and isinstance(item, h5py.Group) and depth < MAX_STRUCT_DEPTH:
                _walk(item, name + ".", depth + 1, variables)


def _dataset(item: h5py.Dataset, name: str, kind: str) -> Variable:
    if (kind and kind not in _NUMERIC) or not holds_numbers(item.dtype):
        return Variable(name, (), None, kind or item.dtype.name)
    # An empty array is stored as the list of its sizes. Any other has its axes reversed.
    empty = item.attrs.get("MATLAB_empty", 0) or item.shape is None
    return Variable(name, (0, 0) if empty else item.shape[::-1], partial(_load, item, name))


def _load(item: h5py.Dataset, name: str) -> np.ndarray:
    if item.external or item.is_virtual:
        raise InputError(f"{name} keeps its numbers in another file")
    # HDF5 has no checksum here, and converts from any layout of bits that a damaged type describes.
    packed = sum(item.dtype[part].itemsize for part in item.dtype.names or ()) in (0, item.dtype.itemsize)
    if not packed or item.id.get_type() != h5py.h5t.py_create(item.dtype):
        raise ValueError(f"{name} has a number format that MATLAB does not write")
    # Unless a filter compresses it, each value has its own bytes. HDF5 would make up the missing ones.
    written = item.id.get_create_plist().get_nfilters() or item.id.get_storage_size() >= item.nbytes
    if item.chunks:
        check_size(f"a chunk of {name}", item.chunks)
        chunks = math.prod(-(-size // chunk) for size, chunk in zip(item.shape, item.chunks, strict=True))
        written = written and item.id.get_num_chunks() >= chunks
    if not written:
        raise InputError(f"part of {name} is lost or was never written: assign all of it and save it again")
    return np.asarray(item[()]).T
