"""A worker runs the client's code or none, and the documented cluster stays on loopback."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from distributed.cli import dask_scheduler, dask_worker
from distributed.utils import clean_dashboard_address

import bb1
from bb1.studies.sweeps.workers import model_digest
from bb1.support import jit

# A worker that edits each named file in turn, puts it back, and says whether it took a task meanwhile.
WORKER = """
import sys
from pathlib import Path
from bb1.support.errors import InputError
from bb1.studies.sweeps.workers import _on_worker, model_digest

def accepts(digest):
    try:
        return _on_worker(digest, lambda: "accepted")
    except InputError as error:
        return "refused" if "another version of bb1" in str(error) else error

client, *files = sys.argv[1:]
print(accepts(client))
for file in map(Path, files):
    source = file.read_bytes()
    file.write_bytes(source + b"edited = True\\n")
    print(accepts(client), accepts(model_digest()))
    file.write_bytes(source)
"""


@pytest.mark.slow
def test_a_worker_refuses_if_any_file_differs_or_has_changed_under_it(tmp_path):
    copy = shutil.copytree(
        Path(bb1.__file__).parent, tmp_path / "bb1", ignore=shutil.ignore_patterns("__pycache__")
    )

    def worker(*files):
        command = [sys.executable, "-c", WORKER, model_digest(), *(copy / file for file in files)]
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    measuring = [f"studies/sweeps/{name}.py" for name in ("ber", "nodes", "runner")]
    measuring += ["studies/explorer/measure.py", "channels/draws.py"]
    assert worker(*measuring) == ["accepted", *["refused"] * 10]
    with (copy / "studies/sweeps/nodes.py").open("a") as file:
        file.write("_BLOCK = 3\n")
    assert worker() == ["refused"]


@pytest.mark.parametrize(
    "statement",
    [
        "def late():\n    from bb1.inner.leaf import value",
        "import bb1.inner.leaf as leaf",
        "from bb1.inner import (\n    value,\n    leaf,\n)",
    ],
)
def test_a_source_digest_follows_every_form_of_import(statement, monkeypatch):
    sources = {"bb1.root": statement, "bb1.inner": "", "bb1.inner.leaf": "value = 1", "bb1.apart": ""}
    monkeypatch.setattr(jit, "_files", lambda: sources)
    monkeypatch.setattr(jit, "_source", lambda module: sources[module].encode())
    before = jit.source_digest("bb1.root")
    sources["bb1.apart"] = "value = 2"
    assert jit.source_digest("bb1.root") == before
    sources["bb1.inner.leaf"] = "value = 2"
    assert jit.source_digest("bb1.root") != before


def test_the_documented_dask_commands_listen_on_loopback_only():
    """Dask's own parser supplies its defaults. Nothing is started."""
    root = Path(__file__).parents[4]
    text = "\n".join(page.read_text() for page in (root / "README.md", *root.glob("docs/*.md")))
    commands = re.findall(r"(?m)^dask (scheduler|worker)(.*)", text)
    assert {name for name, _ in commands} == {"scheduler", "worker"}
    for name, arguments in commands:
        program = {"scheduler": dask_scheduler, "worker": dask_worker}[name].main
        options = program.make_context(name, shlex.split(arguments, comments=True)).params
        assert options["host"] == "127.0.0.1"
        assert [one["address"] for one in clean_dashboard_address(options["dashboard_address"])] == [
            "127.0.0.1"
        ]
