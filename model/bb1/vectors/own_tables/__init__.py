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
from bb1.vectors.own_tables.channels import Beside, channels_beside
from bb1.vectors.own_tables.hex_words import hex_blocks

_log = logging.getLogger("bb1")


def table_blocks(path: Path, p: Profile) -> Iterator[Prepared]:
    """The file's problems, a block at a time. Each block is checked before it is handed on."""
    try:
        if _is_words(path):
            yield from hex_blocks(path, p)
        elif (form := detect(path)) == ".npy":
            raise InputError("it holds one array, and both R and v are needed: use np.savez")
        else:
            with open_arrays(path, form) as arrays:
                yield from array_blocks(arrays, p)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def table_channels(path: Path, p: Profile) -> Beside | None:
    """The channels in a file whose tables were accepted, if it has any that can be used."""
    if _is_words(path):
        return None
    try:
        with open_arrays(path, detect(path)) as arrays:
            return channels_beside(arrays, p)
    except InputError as error:
        _log.warning("%s: %s. So the set has no channels and no loss", path, error)
        return None


def _is_words(path: Path) -> bool:
    # A file of words is read as it goes, so the limit on a channel file's size does not hold for it.
    return (path.suffix.lower() in (".hex", ".mem") and path.is_file()) or detect(path) == "CSV"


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
