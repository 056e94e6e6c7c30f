"""A profile's directed vectors, from the package, from the cache, or newly made.

Making them takes tens of seconds, and compiling the generator longer. So the package holds those of the
built-in profiles: `make directed` writes them, and tests try the faults on them. Results are never stored.
"""

import contextlib
import dataclasses
import hashlib
from pathlib import Path

import numpy as np

from bb1.faults.catalog.control_faults import default_longest
from bb1.faults.catalog.derive import faults
from bb1.faults.generator.knife_edges import SHORT_NODES, knife_edges
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.rounds import Directed, generate
from bb1.faults.measure import measure
from bb1.faults.stored import BUILT_IN, load_arrays, save_arrays
from bb1.spec.profile import BUILT_IN as BUILT_IN_PROFILES
from bb1.spec.profile import Profile, engine_profile, engine_settings, has_fixed_steps
from bb1.spec.tables import Batch
from bb1.support.files import cache_folder
from bb1.support.jit import source_digest
from bb1.support.progress import stage


def directed_vectors(p: Profile, longest: int | None = None, jobs: int | None = None) -> Directed:
    """They are the engine's stimulus, so no setting of the host changes them."""
    p, longest = engine_profile(p), default_longest(p) if longest is None else longest
    name, cache = file_name(p, longest), cache_folder("directed", source_digest(__name__))
    for folder in filter(None, (BUILT_IN, cache)):
        if stored := load(folder / name, p):
            return stored
    with stage("making this profile's directed vectors"):
        made = measured(p, with_knife_edges(p, generate(p, longest, jobs=jobs), longest), jobs)
    if cache:
        with contextlib.suppress(OSError):
            save(cache / name, p, made)
    return made


def with_knife_edges(p: Profile, made: Directed, longest: int) -> Directed:
    """They go in behind the other short searches, and the long ones stay last."""
    edges = knife_edges(p, longest)
    if edges is None:
        return made
    tables, label = edges
    is_short = counts(p, made.tables, SHORT_NODES + 1)["nodes"] <= SHORT_NODES
    at = 1 + int(np.flatnonzero(is_short).max(initial=-1))
    joined = Batch.joined([made.tables.take(slice(at)), tables, made.tables.take(slice(at, None))])
    labels = [*made.labels[:at], *[label] * len(tables.v), *made.labels[at:]]
    return Directed(joined, labels, made.changed)


def measured(p: Profile, made: Directed, jobs: int | None = None) -> Directed:
    """With the figures that `bb1 check --coverage` will find. The generator's own are only lower bounds."""
    if has_fixed_steps(p):
        return made  # but these are exact
    return dataclasses.replace(made, changed=[catch.fields for catch in measure(p, made.tables, jobs)])


def file_name(p: Profile, longest: int) -> str:
    for name, chosen in BUILT_IN_PROFILES.items():
        if engine_settings(p) == engine_settings(Profile(**chosen)) and longest == default_longest(p):
            return f"{name}.npz"
    return hashlib.sha256(repr((engine_settings(p), longest)).encode()).hexdigest()[:20] + ".npz"


def save(path: Path, p: Profile, made: Directed) -> None:
    names = (fault.name for fault in faults(p))
    save_arrays(path, names, labels=made.labels, changed=made.changed, **made.tables._asdict())


def load(path: Path, p: Profile) -> Directed | None:
    if (stored := load_arrays(path, (fault.name for fault in faults(p)))) is None:
        return None
    tables = Batch(*(stored[table] for table in Batch._fields))
    return Directed(tables, stored["labels"].tolist(), stored["changed"].tolist())
