"""A profile's directed vectors, from the package, from the cache, or newly made.

Making them takes some seconds, and compiling the generator longer. So the package holds those of the built-in
profiles: `make directed` writes them, and tests try the faults on them. Results are never stored here.
"""

import contextlib
import hashlib
import io
import logging
import zipfile
import zlib
from pathlib import Path

import numpy as np

from bb1.spec.profile import Profile, settings
from bb1.spec.tables import Batch
from bb1.support.files import cache_folder, write_atomic
from bb1.support.jit import source_digest
from bb1.vectors.faults.control_faults import default_longest
from bb1.vectors.faults.derive import faults
from bb1.vectors.faults.generator import Directed, generate

BUILT_IN = Path(__file__).with_name("built_in")


def directed_vectors(p: Profile, longest: int | None = None, jobs: int | None = None) -> Directed:
    longest = default_longest(p) if longest is None else longest
    name, cache = file_name(p, longest), cache_folder("directed", source_digest(__name__))
    for folder in filter(None, (BUILT_IN, cache)):
        # A damaged file fails its checksum.
        with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            return _load(folder / name, p)
    logging.getLogger("bb1").info("making this profile's directed vectors, which takes some seconds")
    made = generate(p, longest, jobs=jobs)
    with contextlib.suppress(OSError):
        if cache:
            save(cache / name, made)
    return made


def file_name(p: Profile, longest: int) -> str:
    asked = (settings(p), longest, [fault.name for fault in faults(p)])
    return hashlib.sha256(repr(asked).encode()).hexdigest()[:20] + ".npz"


def save(path: Path, made: Directed) -> None:
    content = io.BytesIO()
    np.savez_compressed(content, labels=made.labels, changed=made.changed, **made.tables._asdict())
    write_atomic(path, content.getvalue())


def _load(path: Path, p: Profile) -> Directed:
    with np.load(io.BytesIO(path.read_bytes())) as stored:
        present = {table: stored[table] for table in Batch._fields if table in stored}
        tables = Batch.blank(p, len(stored["labels"]))._replace(**present)
        return Directed(tables, stored["labels"].tolist(), stored["changed"].tolist())
