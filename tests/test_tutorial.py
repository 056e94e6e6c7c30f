"""The commands of the tutorial and of the pages on simulation run as they are printed."""

import os
import re
import sysconfig
import tomllib
from pathlib import Path

import pytest

from model.vectors.exports.export_sets import shell
from rtl_tb.benches import VHDL_EXAMPLE

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    """Language and text of each code block, and whether it directly follows another."""
    found = re.findall(
        r"^```(\w+)\n(.*?)^```\n(\n(?=```))?", (DOCS / page).read_text(), re.DOTALL | re.MULTILINE
    )
    follows = [False, *(bool(joined) for _, _, joined in found)]
    return [(language, text, after) for (language, text, _), after in zip(found, follows, strict=False)]


def test_the_tutorial_shows_the_real_dut_file():
    (shown,) = (text for language, text, _ in blocks("tutorial.md") if language == "toml")
    assert tomllib.loads(shown) == tomllib.loads((VHDL_EXAMPLE / "dut.toml").read_text())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "simulator"),
    [("tutorial.md", "c++"), ("simulation.md", "c++"), ("plain_benches.md", "iverilog")],
)
def test_every_command_runs_and_prints_what_is_shown(page, simulator, tmp_path, need):
    need(simulator)
    env = os.environ | {"PATH": os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])}
    output = ""
    for language, text, follows in blocks(page):
        if language == "sh":
            for command in text.splitlines():
                status, output = shell(command, tmp_path, env)
                assert status == int(command.endswith("# fails")), f"{command}\n{output}"
        elif follows:
            shown = ".*".join(map(re.escape, text.strip().split("...")))
            assert re.search(shown, output, re.DOTALL), f"{text}\n{output}"
    assert (tmp_path / "golden").is_dir()
