"""Imports run one way: channel, front end, tables, search, vector set, bench, command line."""

import ast
import graphlib
import importlib
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import bb1
import bb1_tb
from bb1.support import jit

# What each folder may import besides itself. docs/architecture.md gives the reasons.
BASE = "support spec profiles"
MAY_IMPORT = {
    "bb1": {
        "support": "",
        "spec": "support.errors",
        "profiles": "support spec",
        "channels": BASE,
        "frontend": f"{BASE} channels kernels",
        "kernels": "support spec",
        "precoders": f"{BASE} channels frontend kernels",
        "faults": f"{BASE} channels frontend kernels",
        "vectors": f"{BASE} channels frontend kernels precoders faults",
        "studies": f"{BASE} channels frontend kernels precoders",
        "api": f"{BASE} channels precoders studies",
        "cli": f"{BASE} api channels frontend kernels precoders vectors studies",
        "__main__": "cli",
    },
    "bb1_tb": {
        "dut": "",
        "bench": "dut",
        "engines": "dut",
        "tools": "dut engines",
        "proofs": "dut engines tools",
        "runner": "dut bench engines tools",
        "templates": "dut engines",
    },
}


def read_modules():
    for package in (bb1, bb1_tb):
        root = Path(package.__file__).parent
        for path in root.rglob("*.py"):
            name = ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
            yield name, ast.parse(path.read_text() + lazy_imports(name, path.with_suffix(".pyi")))


def lazy_imports(package, stub):
    if not stub.exists():
        return ""
    absolute = stub.read_text().replace("from .", f"from {package}.")
    return "if TYPE_CHECKING:\n" + textwrap.indent(absolute, "    ")


MODULES = dict(read_modules())


def imports(node, for_types=True):
    """(module, name) of each import from either package. The name is None where a whole module is taken."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, None) for alias in node.names if alias.name in MODULES)
    elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
        for alias in node.names:
            inner = f"{node.module}.{alias.name}"
            yield (inner, None) if inner in MODULES else (node.module, alias.name)
    elif for_types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, for_types)


def within(module, folder):
    return f"{module}.".startswith(f"{folder}.")


def imports_of(folder, package):
    inside = [name for name in MODULES if within(name, folder)]
    return [(name, *one) for name in inside for one in imports(MODULES[name]) if within(one[0], package)]


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_each_folder_imports_only_what_the_table_allows(package):
    table = MAY_IMPORT[package]
    assert {name.split(".")[1] for name in MODULES if name.startswith(f"{package}.")} == set(table)
    graphlib.TopologicalSorter({folder: set(others.split()) for folder, others in table.items()}).prepare()
    assert [
        (name, used)
        for folder, others in table.items()
        for name, used, _ in imports_of(f"{package}.{folder}", package)
        if not any(within(used, f"{package}.{one}") for one in (folder, *others.split()))
    ] == []


def test_no_modules_import_each_other_in_a_circle():
    used = {name: {one for one, _ in imports(tree, for_types=False)} for name, tree in MODULES.items()}
    graphlib.TopologicalSorter(used).prepare()


def test_the_bench_uses_only_the_names_that_a_folder_of_the_model_offers():
    used = imports_of("bb1_tb", "bb1")
    assert (
        used
        and [
            (user, module, name)
            for user, module, name in used
            if module.count(".") > 1 or name not in getattr(importlib.import_module(module), "__all__", ())
        ]
        == []
    )


def test_only_the_commands_and_their_functions_import_the_bench():
    assert {name.split(".")[1] for name, _, _ in imports_of("bb1", "bb1_tb")} == {"api", "cli"}


@pytest.mark.parametrize("name", [name for name, tree in MODULES.items() if "__all__ =" in ast.unparse(tree)])
def test_every_offered_name_exists(name):
    module = importlib.import_module(name)
    assert all(getattr(module, one) for one in module.__all__)
    assert not hasattr(module, "misspelt")


def test_the_kernel_cache_sees_every_file_that_a_kernel_imports(monkeypatch):
    read, source = set(), jit._source
    monkeypatch.setattr(jit, "_source", lambda module: (read.add(module), source(module))[1])
    for module in (name for name in MODULES if name.startswith("bb1.") and b"\n@jit\n" in source(name)):
        read.clear()
        jit.source_digest(module)
        assert module in read and all(used in read for name in read for used, _ in imports(MODULES[name]))


def loaded_by(script):
    *lines, modules = subprocess.check_output(
        [sys.executable, "-c", f"import sys; {script}; print(sorted(sys.modules))"], text=True
    ).splitlines()
    return lines, set(ast.literal_eval(modules))


def test_help_lists_every_command_without_the_numerical_libraries():
    lines, modules = loaded_by("from bb1.cli import run; run(['--help'])")
    assert not {"numpy", "numba", "pydantic", "cocotb", "matplotlib", "jinja2"} & modules
    assert len(lines[lines.index("Commands:") + 1 :]) == 14


def test_the_specification_runs_without_the_compiler():
    assert "numba" not in loaded_by("import bb1.spec; bb1.load_profile('small')")[1]
