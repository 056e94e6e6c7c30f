"""A profile's directed vectors. They take some seconds to make, so the cache keeps them."""

import contextlib
import hashlib
import io
import logging
import zipfile
import zlib

import numpy as np

from bb1.spec.profile import Profile
from bb1.spec.tables import Batch
from bb1.support.files import cache_folder, write_atomic
from bb1.support.jit import source_digest
from bb1.vectors.faults.generator import Directed, generate


def directed_vectors(p: Profile, longest: int, jobs: int | None = None) -> Directed:
    """`longest` limits the nodes of the long searches."""
    folder = cache_folder("directed")
    name = hashlib.sha256(f"{source_digest(__name__)} {p} {longest}".encode()).hexdigest()[:32] + ".npz"
    # A damaged entry fails its checksum. Expected results are never taken from here.
    with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        if folder:
            with np.load(io.BytesIO((folder / name).read_bytes())) as stored:
                tables = Batch(*(stored[table] for table in Batch._fields))
                return Directed(tables, stored["labels"].tolist(), stored["changed"].tolist())
    logging.getLogger("bb1").info("making this profile's directed vectors, which takes some seconds")
    made, content = generate(p, longest, jobs=jobs), io.BytesIO()
    np.savez_compressed(content, labels=made.labels, changed=made.changed, **made.tables._asdict())
    with contextlib.suppress(OSError):
        if folder:
            write_atomic(folder / name, content.getvalue())
    return made
