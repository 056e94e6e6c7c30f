"""Compile kernels with numba, behind a cache that cannot serve stale code."""

import contextlib
import functools
import hashlib
import logging
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import event

from bb1.support.files import cache_path
from bb1.support.kernel_cache import KernelCache
from bb1.support.progress import Stage, stage

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
_IMPORT = r"(?m)^[ \t]*(?:from|import) (bb1[\w.]*)(?: import (\([^)]*|.*))?"


def jit(function: _Kernel) -> _Kernel:
    """Compile on first use, without the GIL and with strict IEEE arithmetic.

    The cache's folder is named after the kernel's file and every file that it imports, so it is never stale.
    """
    kernel = numba.njit(nogil=True, error_model="numpy")(function)
    kernel._cache = KernelCache(function, cache_path("kernels", source_digest(function.__module__)))
    return kernel


def inlined(function: _Kernel, **options: Any) -> _Kernel:
    """A function that only kernels call. It is compiled into them, which is quicker than `jit`."""
    defaults = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    compiled = numba.njit(error_model="numpy", **(defaults | options))(function)
    # numba would compile it again for each constant, and for each enum, that a caller passes.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(tuple(map(_plain_type, given)), named)
    return compiled


def _plain_type(kind: Any) -> Any:
    return kind.dtype if isinstance(kind, types.IntEnumMember) else types.unliteral(kind)


def inlined_no_alloc(function: _Kernel) -> _Kernel:
    """As `inlined`, for a function that makes and returns no array, and so needs no reference counts."""
    return inlined(function, _nrt=False)


def subroutine(function: _Kernel) -> _Kernel:
    """As `inlined_no_alloc`, for a function that is too large to be copied into each of its callers."""
    return inlined(function, _nrt=False, forceinline=False)


def source_digest(module: str) -> str:
    """A hash of a module of this package and of all that it imports from the package."""
    names = [module]
    for name in names:
        names += [found for found in dict.fromkeys(_imported(name)) if found not in names]
    return hashlib.sha256(b"".join(map(_source, names))).hexdigest()[:16]


def _imported(module: str) -> Iterator[str]:
    """Imports inside functions count too, and so does `from package import module`."""
    for origin, members in re.findall(_IMPORT, _source(module).decode()):
        named = [origin, *(f"{origin}.{member}" for member in re.findall(r"\w+", members))]
        yield from (name for name in named if name in _files())


@functools.cache
def _files() -> dict[str, Path]:
    names = {
        file: ".".join(file.relative_to(_PACKAGE).with_suffix("").parts) for file in _PACKAGE.rglob("*.py")
    }
    return {f"bb1.{name}".removesuffix(".__init__"): file for file, name in names.items()}


@functools.cache
def _source(module: str) -> bytes:
    """For a package that imports on first use, its stub, since that says what it imports."""
    stub = _files()[module].with_suffix(".pyi")
    if stub.exists():
        return stub.read_bytes().replace(b"from .", f"from {module}.".encode())
    return _files()[module].read_bytes()


class _CompileStage(event.Listener):
    """Shows that bb1's code is being compiled. numba compiles under a lock, so the events nest."""

    def __init__(self) -> None:
        self.depth = 0
        self.announced = False
        self.shown = contextlib.ExitStack()
        self.progress = Stage("")

    def on_start(self, happening: Any) -> None:
        self.depth += 1
        if self.depth == 1 and _is_ours(happening):
            self._announce()
            compile_stage = stage("compiling", unit="functions so far", done=self.progress.done)
            self.progress = self.shown.enter_context(compile_stage)

    def on_end(self, happening: Any) -> None:
        self.depth -= 1
        if _is_ours(happening):
            self.progress.done += 1
        if self.depth == 0:
            self.shown.close()

    def _announce(self) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("bb1").info("compiling the model, which later runs take from the cache")


def _is_ours(happening: Any) -> bool:
    return happening.data["dispatcher"].py_func.__module__.startswith("bb1.")


_COMPILE_STAGE = _CompileStage()
event.register("numba:compile", _COMPILE_STAGE)


def compiling() -> bool:
    return _COMPILE_STAGE.depth > 0
