"""Vector sets and DUT files for the tests of `bb1 sim`."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

import bb1_tb.engines
from bb1.cli import run
from bb1.vectors.read import open_set, vectors

DUTS = Path(__file__).with_name("duts")
ENGINES = Path(bb1_tb.engines.__file__).parent
ENGINE = [str(ENGINES / "common" / "*.sv"), str(ENGINES / "reference" / "rtl" / "*.sv")]
VHDL_EXAMPLE = ENGINES / "vhdl_example"

WRAPPED = {
    "top": "wrapped",
    "sources": [*ENGINE, str(DUTS / "wrapped.sv")],
    "package": "systemverilog",
    "clock": "clk",
    "reset": {"port": "rst", "active": "high"},
    "tie": {"enable": 1},
    "input": {"protocol": "axis", "prefix": "in"},
    "output": {"protocol": "axis", "prefix": "out"},
    "timeout": {"cycles": 100, "cycles_per_step": 2},
}
COMMON = {"package": "sv", "clock": "clk", "reset": {"port": "rst_n", "active": "low"}}
WRITES = {"protocol": "memory", "write": "we", "address": "addr", "data": "data", "start": "start"}
DONE = {"protocol": "done", "done": "done"}
MEMORY = COMMON | {
    "top": "memory",
    "sources": [*ENGINE, str(DUTS / "memory.sv")],
    "input": WRITES,
    "output": DONE,
}
BUFFERED = (
    WRAPPED | COMMON | {"top": "buffered", "sources": [*ENGINE, str(DUTS / "buffered.sv")], "tie": None}
)
_FRAMES = WRAPPED | {
    "reset": {"port": "rst", "active": "high", "cycles": 1},
    "steps": {"valid": "step_valid", "word": "step_word"},
    "tie": None,
    "timeout": None,
}
PLAIN_FACTORIZER = _FRAMES | {
    "block": "factor",
    "top": "plain_factorizer",
    "sources": [str(DUTS / "factor" / "plain_factorizer.sv")],
}
PLAIN_CHIP = _FRAMES | {
    "top": "plain_chip",
    "sources": [str(DUTS / "factor" / "*.sv"), str(DUTS / "channel_beta.sv")],
    "trace": {"valid": "trace_valid", "word": "trace_word"},
}
TRACE = {"valid": "node", "word": "record"}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def make_set(folder, profile, count, *options, directed=False, **settings):
    overrides = [f"--set={key}={value}" for key, value in settings.items()]
    common = ["vectors", "--profile", profile, "--count", str(count), "--jobs", "1", "--out", str(folder)]
    assert run([*common, "--directed" if directed else "--no-directed", *overrides, *options]) == 0
    return folder


def with_directed(folder, target, labels):
    """A copy of a set whose last vectors are called directed."""
    manifest = json.loads((shutil.copytree(folder, target) / "manifest.json").read_text())
    manifest |= {"channel_vectors": manifest["channel_vectors"] - len(labels), "directed_vectors": labels}
    (target / "manifest.json").write_text(json.dumps(manifest))
    return target


def expected(folder):
    return [vector.expected for vector in vectors(open_set(folder))]


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {toml(inner)}" for key, inner in value.items()) + " }"
    return json.dumps(value)


def write_dut(folder, base=WRAPPED, **changes):
    """A change to None leaves the key out."""
    path, table = folder / "dut.toml", base | changes
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in table.items() if value is not None))
    return path


def line(outcome, title):
    """The rest of the output's line that starts with "title: "."""
    (found,) = [text for text in outcome.out.splitlines() if text.startswith(f"{title}: ")]
    return found.removeprefix(f"{title}: ")


def rerun(outcome):
    program, *arguments = shlex.split(line(outcome, "rerun"))
    assert program == "bb1"
    return arguments
