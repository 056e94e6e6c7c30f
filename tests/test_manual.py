"""The manual's examples run, and its links lead somewhere. A block marked `text` is not run."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import scipy.io

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
# These are followed step by step, with their output, in test_tutorial.py.
WALKED_THROUGH = ("tutorial.md", "simulation.md", "plain_benches.md")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[name].read_text(encoding="utf-8"), re.S | re.M)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def words(page):
    """Split on white space, without the bars and rules of tables."""
    parts = page.read_text(encoding="utf-8").split()
    return sum(not re.fullmatch(r"[-:|]*\|[-:|]*", part) for part in parts)


def test_the_manual_is_short():
    lengths = {name: words(page) for name, page in PAGES.items()}
    assert sum(lengths.values()) <= 27_000
    assert {name for name, length in lengths.items() if length > 2_000} <= {"datapath.md"}


def test_the_readme_lists_every_page():
    assert {
        *re.findall(r"docs/(\w+\.md)", PAGES["README.md"].read_text(encoding="utf-8")),
        "README.md",
    } == set(PAGES)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_examples_run(name):
    for block in blocks(name, "python"):
        exec(block, {})


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [name for name in PAGES if blocks(name, "sh") and name not in WALKED_THROUGH]
)
def test_commands_run(name, tmp_path):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    script = "".join(blocks(name, "sh"))
    done = subprocess.run(
        ["sh", "-ex", "-c", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode()


@pytest.mark.parametrize("name", PAGES)
def test_a_command_that_is_not_run_is_marked_as_long(name):
    commands = re.findall(r"^bb1 .*", "".join(blocks(name, "text")), re.M)
    assert [command for command in commands if not command.endswith("  # long")] == []


def test_the_channel_file_is_read_as_the_page_shows(cli, tmp_path, monkeypatch):
    ((command, story),) = (block.splitlines() for block in blocks("channels.md", "console"))
    monkeypatch.chdir(tmp_path)
    H = np.random.default_rng(1).normal(0, 1e-5, (16, 16, 100, 2)) @ [1, 1j]
    scipy.io.savemat("measured.mat", {"H": H})
    outcome = cli(*command.removeprefix("$ bb1 ").split())
    assert outcome.status == 0 and story in outcome.err


def test_every_page_that_a_source_file_names_exists():
    sources = [
        file
        for folder in ("model", "rtl_tb", "scripts")
        for file in (ROOT / folder).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    ]
    named = {name.decode() for file in sources for name in re.findall(rb"docs/(\w+\.md)", file.read_bytes())}
    assert {"datapath.md", "dut.md"} <= named <= set(PAGES)
