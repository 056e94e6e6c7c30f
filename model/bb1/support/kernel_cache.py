"""Compiled kernels on disk. An entry is verified or compiled again, and a cache that fails only costs time.

numba's own cache runs whatever machine code it finds, and raises when a file is cut short or the disk is
full. It also numbers its entries through an index, so two machines that share a home can swap their code.
Here each entry is one file, whose name and whose hash both cover all that the code was compiled for.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize

from bb1.support.files import write_atomic
from bb1.support.progress import warn_once

_HASH_BYTES = hashlib.sha256().digest_size


class KernelCache(caching.NullCache):
    """The entries of one function, with the methods that numba's dispatcher calls."""

    def __init__(self, function: Callable[..., Any], folder: Path | None) -> None:
        self.function, self.folder = function, folder

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None."""
        if self.folder is None:
            return None
        context.refresh()
        path = self.folder / self._file_name(signature, context.codegen())
        try:
            content = path.read_bytes()
            stored_hash, payload = content[:_HASH_BYTES], content[_HASH_BYTES:]
            if stored_hash != _entry_hash(path, payload):
                return None
            stored_signature, compiled = pickle.loads(payload)
        except (OSError, ImportError, AttributeError):  # the last two if an argument's class has moved
            return None
        # Two types can print alike, and so share a file.
        return compiler.CompileResult._rebuild(context, *compiled) if stored_signature == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self.folder is None or compiled.library.has_dynamic_globals:  # which are addresses in this process
            return
        path = self.folder / self._file_name(signature, compiled.codegen)
        payload = serialize.dumps((signature, compiled._reduce()))
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomic(path, _entry_hash(path, payload) + payload)
        except OSError as error:
            warn_once(
                f"cannot keep compiled code in {self.folder.parent}: {error.strerror}. "
                "Set BB1_CACHE to a writable folder that has room"
            )

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self.function
        captured = [serialize.dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        source = (function.__module__, function.__qualname__, function.__code__.co_firstlineno, captured)
        cpu = codegen.magic_tuple()  # its architecture, model and features
        versions = (sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__)
        options = (int(numba.config.OPT), numba.config.BOUNDSCHECK)
        key = repr((source, str(signature), cpu, versions, options))
        return f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def _entry_hash(path: Path, payload: bytes) -> bytes:
    """Of the entry's place too, so that a whole entry under another's name is not taken for it."""
    return hashlib.sha256(f"{path.parent.name}/{path.name}".encode() + payload).digest()
