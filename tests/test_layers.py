"""Imports run one way: channel, front end, tables, search, vector set, bench, command line."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import bb1
import bb1_tb
from bb1.support import jit

# A part imports only from its own layer and from those before it.
LAYERS = [
    "support spec profiles channels",
    "frontend",
    "kernels",
    "precoders",
    "vectors",
    "studies",
    "bb1_tb",
    "cli __main__",
]
RANK = {part: rank for rank, layer in enumerate(LAYERS) for part in layer.split()}


def imports():
    found = {}
    for root in (Path(bb1.__file__).parent, Path(bb1_tb.__file__).parent):
        for path in root.rglob("*.py"):
            name = ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
            nodes = list(ast.walk(ast.parse(path.read_text())))
            named = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
            named += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
            found[name] = {module for module in named if module.startswith(("bb1.", "bb1_tb."))} - {name}
    return found


def rank(module):
    return RANK[module.removeprefix("bb1.").partition(".")[0]]


def test_no_module_imports_a_later_layer_or_itself_in_a_circle():
    found = imports()
    del found["bb1"]  # it only hands out the public names
    assert [(name, one) for name, used in found.items() for one in used if rank(one) > rank(name)] == []
    graphlib.TopologicalSorter(found).prepare()


def test_the_kernel_cache_sees_every_file_that_a_kernel_imports(monkeypatch):
    found, read, source = imports(), set(), jit._source
    monkeypatch.setattr(jit, "_source", lambda module: (read.add(module), source(module))[1])
    for module in (name for name in found if name.startswith("bb1.") and b"\n@jit\n" in source(name)):
        read.clear()
        jit.source_digest(module)
        assert module in read and all(found[name] <= read for name in read)


def test_help_lists_every_command_without_the_numerical_libraries():
    script = "import sys; from bb1.cli import run; run(['--help']); print(sorted(sys.modules))"
    *lines, modules = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert not {"numpy", "numba", "pydantic", "cocotb", "matplotlib"} & set(ast.literal_eval(modules))
    assert len(lines[lines.index("Commands:") + 1 :]) == 13


def test_the_public_names_exist():
    assert all(getattr(package, name) for package in (bb1, bb1_tb) for name in package.__all__)
