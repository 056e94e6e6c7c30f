"""`bb1 vectors --tables`: the integer tables of a team's own front end."""

import logging
from collections.abc import Iterator
from pathlib import Path

from bb1.channels.arrays.formats import detect, open_arrays
from bb1.frontend import Prepared
from bb1.profiles import from_settings
from bb1.spec.profile import Profile, all_settings
from bb1.support.errors import InputError
from bb1.vectors.manifest import read_manifest
from bb1.vectors.own_tables.arrays import array_blocks
from bb1.vectors.own_tables.hex_words import hex_blocks

_log = logging.getLogger("bb1")


def table_blocks(path: Path, p: Profile) -> Iterator[Prepared]:
    """The file's problems, a block at a time. Each block is checked before it is handed on."""
    try:
        # A file of words is read as it goes, so the limit on a channel file's size does not hold for it.
        is_words = path.suffix.lower() in (".hex", ".mem") and path.is_file()
        if is_words or (form := detect(path)) == "CSV":
            yield from hex_blocks(path, p)
        elif form == ".npy":
            raise InputError("it holds one array, and both R and v are needed: use np.savez")
        else:
            with open_arrays(path, form) as arrays:
                yield from array_blocks(arrays, p)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def warn_of_other_profile(path: Path, p: Profile) -> None:
    """Words do not say which profile they are for, but the manifest of a set beside them does."""
    try:
        stored = all_settings(from_settings(read_manifest(path.parent).profile))
    except InputError:
        return
    if path.name == "stimulus.hex" and (
        keys := [k for k, value in all_settings(p).items() if stored[k] != value]
    ):
        theirs = ", ".join(f"{key}={stored[key]}" for key in keys)
        _log.warning("%s belongs to a set whose profile differs from this one: it has %s", path, theirs)
