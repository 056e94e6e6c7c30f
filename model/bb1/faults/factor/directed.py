"""A profile's directed channels, from the package, from the cache, or newly made."""

import contextlib
import hashlib
from pathlib import Path

from bb1.faults.factor.catalog import faults
from bb1.faults.factor.search import DirectedChannels, generate
from bb1.faults.stored import BUILT_IN, load_arrays, save_arrays
from bb1.kernels.factor import factor_rules
from bb1.spec import profile
from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile
from bb1.support.files import cache_folder
from bb1.support.jit import source_digest
from bb1.support.progress import stage

# The package holds the channels of these, which `make directed` writes.
CHIPS = {name: Profile(**profile.BUILT_IN[name], factor="engine") for name in ("stream", "realtime")}


def directed_channels(p: Profile) -> DirectedChannels:
    """Only the factorizer's own settings change them."""
    name, cache = file_name(p), cache_folder("directed_channels", source_digest(__name__))
    for folder in filter(None, (BUILT_IN, cache)):
        if stored := load(folder / name, p):
            return stored
    with stage("making the factorizer's directed channels"):
        made = generate(p)
    if cache:
        with contextlib.suppress(OSError):
            save(cache / name, p, made)
    return made


def _settings(p: Profile) -> str:
    return repr((p.antennas, p.users, p.s_bits, factor_rules(p)))


def file_name(p: Profile) -> str:
    for name, chip in CHIPS.items():
        if _settings(p) == _settings(chip):
            return f"{name}_factor.npz"
    return hashlib.sha256(_settings(p).encode()).hexdigest()[:20] + ".npz"


def save(path: Path, p: Profile, made: DirectedChannels) -> None:
    names = (fault.name for fault in faults(p))
    save_arrays(path, names, labels=made.labels, caught=made.caught, **made.channels._asdict())


def load(path: Path, p: Profile) -> DirectedChannels | None:
    if (stored := load_arrays(path, (fault.name for fault in faults(p)))) is None:
        return None
    channels = Channels(*(stored[words] for words in Channels._fields))
    return DirectedChannels(channels, stored["labels"].tolist(), stored["caught"].tolist())
