"""Write a testbench project that passes as it is."""

import importlib.metadata
import json
import re
import shlex
import sys
from pathlib import Path

from bb1.channels import Scenario
from bb1.spec import Profile, to_toml
from bb1.support import MARKER, InputError, output_folder
from bb1.vectors import write_block_set, write_set
from bb1_tb.dut.description import Timeout
from bb1_tb.engines.block_tops import block_sources, dut_text
from bb1_tb.engines.registry import reference_dut, wrappers
from bb1_tb.templates.core_files import project_core

_TEMPLATES = Path(__file__).with_name("project")
_PLACES = {
    "Makefile": "Makefile",
    "README.md": "README.md",
    "fusesoc_export.sh": "fusesoc_export.sh",
    "gitignore": ".gitignore",
    "refresh_vectors.py.in": "refresh_vectors.py",
    "test_engine.py.in": "test_engine.py",
    "workflow.yml": ".github/workflows/regression.yml",
}
_BLOCK_PLACES = {
    "../block_project/Makefile": "Makefile",
    "../block_project/README.md": "README.md",
    "gitignore": ".gitignore",
    "test_engine.py.in": "test_block.py",
    "workflow.yml": ".github/workflows/regression.yml",
}
_COUNT, _BLOCK_COUNT = 20, 100
_SOURCES = 'sources = ["rtl/*_pkg.sv", "rtl/*.sv"]  # in compile order; a file keeps its first place'
_TIMEOUT = """[timeout]
# cycles_per_step = 100                 # how many times slower than bb1's own engine yours may be
"""
# No password, query or character that a workflow would expand: this goes into the user's repository.
_PUBLIC_URL = r"(https?://|git://|ssh://(git@)?)[\w.-]+(:\d+)?/[\w./%+~-]*"


def write_project(folder: Path, p: Profile, source: Scenario, block: str | None = None) -> None:
    """`source` has the defaults of `bb1 vectors`, so that the Makefile writes the same set."""
    if folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty: choose a new folder")
    origin = install_origin()
    words = {
        "@BLOCK@": block or "",
        "@DESIGN@": "block" if block else "engine",
        "@COUNT@": str(_COUNT),
        "@ORIGIN@": json.dumps(origin or ""),
        "@ORIGIN_NOTE@": "This is where yours came from."
        if origin
        else "SET THIS to its git URL or a wheel.",
    }
    python = shlex.quote(sys.executable).replace("$", "$$").replace("#", r"\#")
    files = {"profile.toml": to_toml(p), "local.mk": f"PYTHON ?= {python}\n"}
    files |= _block_files(p, block) if block else _engine_files(p)
    for template, place in (_BLOCK_PLACES if block else _PLACES).items():
        files[place] = re.sub(
            "@[A-Z_]+@", lambda word: words[word[0]], (_TEMPLATES / template).read_text("utf-8")
        )
    with output_folder(folder, "init") as scratch:
        for place, text in files.items():
            (scratch / place).parent.mkdir(parents=True, exist_ok=True)
            (scratch / place).write_bytes(text.encode(errors="surrogateescape"))
        channels = {"channels": "rayleigh"}
        if block:
            write_block_set(scratch / "vectors", p, block, source, _BLOCK_COUNT, origin=channels)
        else:
            write_set(scratch / "vectors", p, source, _COUNT, origin=channels)
    (folder / MARKER).unlink()  # the files are the user's from here on


def _engine_files(p: Profile) -> dict[str, str]:
    engine = reference_dut(p)
    files = {"engine.core": project_core(engine)}
    files |= {f"rtl/{source.name}": source.read_text("utf-8") for source in engine.sources}
    files |= {path.name: path.read_text("utf-8") for path in wrappers(engine)}
    files["dut.toml"] = re.sub("(?m)^sources = .*", _SOURCES, (engine.folder / "dut.toml").read_text("utf-8"))
    # The engine that takes the copy's place will be slower than tight limits allow.
    if engine.timeout.cycles_per_step < Timeout.cycles_per_step:
        files["dut.toml"] = files["dut.toml"].partition("[timeout]")[0] + _TIMEOUT
    return files


def _block_files(p: Profile, block: str) -> dict[str, str]:
    *_, top = sources = block_sources(p, block)
    files = {f"rtl/{source.name}": source.read_text("utf-8") for source in sources}
    packages = ["rtl/*_pkg.sv"] if any(source.stem.endswith("_pkg") for source in sources) else []
    return files | {"dut.toml": dut_text(p, block, top, [*packages, "rtl/*.sv"])}


def install_origin() -> str | None:
    """What pip can install this very bb1 from on another machine, if it came from such a place."""
    try:
        origin = json.loads(importlib.metadata.distribution("bb1").read_text("direct_url.json") or "{}")
    except (importlib.metadata.PackageNotFoundError, ValueError):
        return None
    url, vcs, inner = origin.get("url", ""), origin.get("vcs_info"), origin.get("subdirectory")
    if not re.fullmatch(_PUBLIC_URL, url):
        return None
    pinned = f"{vcs['vcs']}+{url}@{vcs['commit_id']}" if vcs else url
    return pinned + (f"#subdirectory={inner}" if inner else "")
