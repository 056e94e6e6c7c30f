"""`bb1 export`: a vector set in the formats of other tools. The folder `readme` describes each."""

import json
from collections.abc import Callable
from pathlib import Path

from bb1.spec.profile import settings
from bb1.support.files import output_folder
from bb1.support.progress import stage
from bb1.vectors.check import require_hashes
from bb1.vectors.exports import block_tables, c_header, c_model, csv_tables, mat_file, memories
from bb1.vectors.exports.names import format_name
from bb1.vectors.exports.readmes import readme
from bb1.vectors.exports.records import put
from bb1.vectors.read import VectorSet, require_searches

_WRITERS: dict[str, Callable[[VectorSet, Path], None]] = {
    "hex": memories.write_hex,
    "mem": memories.write_mem,
    "vhdl": memories.write_textio,
    "coe": memories.write_coe,
    "mif": memories.write_mif,
    "c": c_header.write,
    "c-model": c_model.write,
    "csv": csv_tables.write,
    "mat": mat_file.write,
    "packages": memories.write_packages,
    "proofs": memories.write_packages,  # bb1_tb adds the rest
}
# The other formats hold whole words, whatever those mean.
_BLOCK_WRITERS: dict[str, Callable[[VectorSet, Path], None]] = {
    "c": block_tables.write_c,
    "csv": block_tables.write_csv,
    "mat": block_tables.write_mat,
}
_SIZE_CHECKS: dict[str, Callable[[VectorSet], None]] = {
    "coe": memories.check_depth,
    "mif": memories.check_depth,
    "c": c_header.check_size,
    "mat": mat_file.check_size,
}


def export_set(
    opened: VectorSet, name: str, out: Path, add_bench: Callable[[Path], None] | None = None
) -> list[str]:
    """Write one format, and return the names in its folder. `add_bench` adds files to that folder."""
    name = format_name(name)
    if name == "c-model":
        require_searches(opened, "the C model's replay")
    own_writer = _BLOCK_WRITERS.get(name) if opened.block else None
    # Sizes are known without reading a word, so a set that is too large is not hashed first.
    if own_writer:
        block_tables.check_size(opened, name)
    elif name in _SIZE_CHECKS:
        _SIZE_CHECKS[name](opened)
    require_hashes(opened)
    with output_folder(out, "export") as folder, stage(f"exporting as {name}"):
        (own_writer or _WRITERS[name])(opened, folder)
        if add_bench:
            add_bench(folder)
        if name != "proofs":  # its example brings its own
            put(folder / "README.md", [readme(name, bool(opened.block), opened.profile.factor == "engine")])
        put(folder / "export.json", [json.dumps(_description(opened, name), indent=1), "\n"])
        for file in opened.manifest.sha256:
            opened.require_unchanged(file)
        return sorted(path.name for path in folder.iterdir())


def _description(opened: VectorSet, name: str) -> dict[str, object]:
    manifest = opened.manifest
    return {
        "format": "bb1-export",
        "version": manifest.version,  # an export has the layout of its set
        "as": name,
        **({"block": opened.block} if opened.block else {}),
        "vectors": opened.count,
        "channel_vectors": manifest.channel_vectors,
        "directed_vectors": dict(enumerate(manifest.directed_vectors, manifest.channel_vectors)),
        "profile": settings(opened.profile),
        "words": {file.removesuffix(".hex"): layout for file, layout in manifest.formats.items()},
        "set": {"seed": manifest.seed, "source": manifest.source, "sha256": manifest.sha256},
    }
