"""Errors, limits, files, threads and the compile cache. `__all__` is what the bench may use."""

from typing import TYPE_CHECKING

from bb1.support.lazy import lazy_exports

if TYPE_CHECKING:
    from bb1.support.errors import InputError, MismatchError, unknown
    from bb1.support.files import MARKER, cache_folder, output_folder, write_atomic
    from bb1.support.progress import stage
    from bb1.support.text import plain_key, read_text, read_toml, truth
else:
    __getattr__, __dir__ = lazy_exports(__name__)

__all__ = [
    "MARKER",
    "InputError",
    "MismatchError",
    "cache_folder",
    "lazy_exports",
    "output_folder",
    "plain_key",
    "read_text",
    "read_toml",
    "stage",
    "truth",
    "unknown",
    "write_atomic",
]
