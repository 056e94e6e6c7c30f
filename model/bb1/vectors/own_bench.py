"""For a team's own cocotb test or scoreboard: a set's vectors, and the model on any stimulus."""

import dataclasses
import numbers
import operator
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from bb1.profiles import load_profile
from bb1.spec.port_words import result_fields, stimulus_length, stimulus_word, unpack, word_name
from bb1.spec.profile import Profile
from bb1.support.errors import InputError
from bb1.vectors.read import ResultFields, Vector, VectorSet, altered_files, open_set, vectors

if TYPE_CHECKING:
    from bb1.frontend.fxpmath_tables import Quantized
    from bb1.spec.tables import Tables


class StoredVectors(Sequence[Vector]):
    """A set's vectors, which are read from its files as they are asked for. A slice is one of these too."""

    def __init__(self, opened: VectorSet, indices: range) -> None:
        self.profile = opened.profile
        self._opened, self._indices = opened, indices

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> Vector: ...
    @overload
    def __getitem__(self, index: slice) -> "StoredVectors": ...
    def __getitem__(self, index: int | slice) -> "Vector | StoredVectors":
        if isinstance(index, slice):
            return StoredVectors(self._opened, self._indices[index])
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no vector {index} among these {len(self)}")
        at = self._indices[index]
        return next(vectors(self._opened, range(at, at + 1)))

    def __iter__(self) -> Iterator[Vector]:
        if self._indices.step == 1:
            return vectors(self._opened, self._indices)
        return (self[k] for k in range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self)} vectors of {self._opened.folder}>"


def read_vectors(folder: str | os.PathLike[str]) -> StoredVectors:
    """Open a vector set. One that does not match its hashes is refused."""
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"read_vectors takes the path of a set's folder, not a {type(folder).__name__}")
    opened = open_set(Path(folder).absolute())  # a simulator may change the working folder later
    if altered := altered_files(opened):
        raise InputError(
            f"the hash of {' and of '.join(altered)} in {folder} does not match the manifest; "
            "`bb1 check` finds the words that differ"
        )
    return StoredVectors(opened, range(opened.count))


def search(
    stimulus: "Iterable[int] | Quantized | Tables | Mapping[str, Any]",
    profile: Profile | str | os.PathLike[str],
) -> ResultFields:
    """What an engine built to the profile returns for one problem.

    It takes the stimulus words, or integer tables: those of `quantize` or `bb1.spec.tables_of`, or a dict of
    the arrays that `bb1 vectors --tables` reads, such as {"R": ..., "v": ...}.
    """
    # These load numba, which a bench that only reads a set has no use for.
    from bb1.vectors.golden import golden
    from bb1.vectors.own_tables.in_memory import given_tables
    from bb1.vectors.own_tables.rules import checked_words

    p = profile if isinstance(profile, Profile) else load_profile(profile)
    if isinstance(stimulus, Mapping) or dataclasses.is_dataclass(stimulus):
        prepared = given_tables(stimulus, p)
    else:
        prepared = checked_words(p, np.array([_words(stimulus, p)], np.uint64), None)
    return ResultFields(unpack(result_fields(p), golden(p, prepared, jobs=1).results[0]))


def _words(stimulus: Any, p: Profile) -> list[int]:
    length, bits = stimulus_length(p), stimulus_word(p).bits
    try:
        items = None if isinstance(stimulus, str | bytes) else list(stimulus)
    except TypeError:
        items = None
    if items is None or len(items) != length:
        given = f"a {type(stimulus).__name__}" if items is None else f"{len(items)}"
        raise InputError(f"the stimulus must be a list of the profile's {length} words, not {given}")
    words = []
    for at, item in enumerate(items):
        word = _integer(item)
        if word is None or not 0 <= word < 1 << bits:
            cause = (
                f"{item!r:.40} is not an integer"
                if word is None
                else f"{word:#x} does not fit unsigned {bits} bits"
            )
            raise InputError(f"stimulus word {at}, {word_name(p, at)}: {cause}")
        words.append(word)
    return words


def _integer(item: Any) -> int | None:
    """cocotb's LogicArray counts as one, unless it holds an X."""
    try:
        if isinstance(item, numbers.Real) and not isinstance(item, numbers.Integral):
            return int(float(item)) if float(item).is_integer() else None
        return None if isinstance(item, bool) else operator.index(item)
    except (TypeError, ValueError):
        return None
