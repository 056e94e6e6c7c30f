"""model/c/bb1_model.h for ctypes, for the tests and the long run."""

import ctypes
import os
import shlex
import subprocess
from collections.abc import Callable, Sequence
from ctypes import POINTER, byref, c_char_p, c_int, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path

import numpy as np

from bb1.spec import Profile, to_toml

SOURCE = Path(__file__).parents[2] / "model" / "c" / "bb1_model.c"
BAD_PROFILE, BAD_STIMULUS, NO_MEMORY, STOPPED = 1, 2, 3, 4
_X, _WORD = c_uint32 * 8, c_uint32 * 18


def _members(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class _Record(ctypes.Structure):
    def values(self) -> dict[str, int]:
        members = {member[0]: getattr(self, member[0]) for member in self._fields_}
        return {k: v if isinstance(v, int) else int.from_bytes(v, "little") for k, v in members.items()}


class Sizes(_Record):
    _fields_ = _members(c_uint32, "levels stimulus_bits stimulus_words channel_words result_bits trace_bits")


class Outcome(_Record):
    _fields_ = (
        ("x", _X),
        *_members(c_uint64, "n a nodes"),
        *_members(c_uint32, "stack_peak stack_overflow budget_hit saturated"),
        ("cycles", c_uint64),
        ("word", _WORD),
    )


class Visit(_Record):
    _fields_ = (
        *_members(c_uint32, "level depth"),
        ("x", _X),
        ("n", c_uint64),
        ("a", c_int64),
        *_members(c_uint64, "num den_low den_high"),
        ("word", _WORD),
    )


_Observer = ctypes.CFUNCTYPE(c_int, POINTER(Visit), c_void_p)


class RefusedError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def build(folder: Path, source: Path = SOURCE) -> ctypes.CDLL:
    """With the options of an export's Makefile."""
    path, compiler = folder / "libbb1_model.so", shlex.split(os.environ.get("CC", "cc"))
    options = ("-std=c99", "-O2", "-shared", "-fPIC", f"-I{SOURCE.parent}")
    subprocess.run([*compiler, *options, "-o", path, source], check=True)
    library, words = ctypes.CDLL(str(path)), (c_void_p, c_void_p, c_size_t)
    for name, result, arguments in (
        ("create", c_int, (c_char_p, c_void_p, c_char_p)),
        ("destroy", None, (c_void_p,)),
        ("sizes_of", Sizes, (c_void_p,)),
        ("search", c_int, (*words, c_void_p, c_char_p)),
        ("load_channel", c_int, (*words, c_char_p)),
        ("factor_frame", c_size_t, (c_void_p, c_void_p)),
        ("reset", None, (c_void_p,)),
        ("observe", None, (c_void_p, _Observer, c_void_p)),
        ("derive_eigen_words", c_int, (*words, c_char_p)),
    ):
        function = getattr(library, f"bb1_{name}")
        function.restype, function.argtypes = result, arguments
    return library


class Model:
    def __init__(self, library: ctypes.CDLL, profile: Profile | str) -> None:
        self._library, self._model, self._error = library, c_void_p(), ctypes.create_string_buffer(256)
        text = profile if isinstance(profile, str) else to_toml(profile)
        self._check(library.bb1_create(text.encode(), byref(self._model), self._error))

    def __del__(self) -> None:
        self._library.bb1_destroy(self._model)

    def _check(self, status: int) -> None:
        if status:
            raise RefusedError(status, self._error.value.decode(errors="replace"))

    def _call(self, function: Callable[..., int], words: Sequence[int], *more: object) -> list[int]:
        array = (c_uint64 * len(words))(*words)
        self._check(function(self._model, array, len(array), *more, self._error))
        return list(array)

    def sizes(self) -> dict[str, int]:
        return self._library.bb1_sizes_of(self._model).values()

    def search(self, words: Sequence[int]) -> dict[str, int]:
        self._call(self._library.bb1_search, words, byref(outcome := Outcome()))
        return outcome.values()

    def search_all(self, stimulus: np.ndarray) -> np.ndarray:
        """A record of `Outcome` for each row, with as little Python as can be."""
        rows, outcomes = np.ascontiguousarray(stimulus, np.uint64), np.zeros(len(stimulus), Outcome)
        search, length, first, out = (
            self._library.bb1_search,
            rows.shape[1],
            rows.ctypes.data,
            outcomes.ctypes.data,
        )
        for k in range(len(rows)):
            self._check(
                search(self._model, first + 8 * length * k, length, out + outcomes.itemsize * k, self._error)
            )
        return outcomes

    def load_channel(self, words: Sequence[int]) -> None:
        self._call(self._library.bb1_load_channel, words)

    def factor_frame(self) -> list[int]:
        length = self._library.bb1_factor_frame(self._model, byref(words := POINTER(c_uint64)()))
        return words[:length]

    def reset(self) -> None:
        self._library.bb1_reset(self._model)

    def derive_eigen_words(self, words: Sequence[int]) -> list[int]:
        return self._call(self._library.bb1_derive_eigen_words, words)

    def observe(self, observer: Callable[[dict[str, int]], object] | None) -> None:
        """An observer that returns something true ends the search."""
        self._observer = (
            _Observer(lambda visit, _: bool(observer(visit[0].values()))) if observer else _Observer()
        )
        self._library.bb1_observe(self._model, self._observer, None)
