"""The cocotb test that docs/vectors.md links to, run as that page says."""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs/vectors.md"


@pytest.mark.slow
def test_the_manuals_test_passes_the_engine_and_fails_a_broken_one(tmp_path, need):
    need("iverilog")
    section = PAGE.read_text(encoding="utf-8").partition("## Your own cocotb test")[2].partition("\n## ")[0]
    example = (PAGE.parent / re.search(r"\((\S+\.py)\)", section)[1]).read_text(encoding="utf-8")
    *prepare, run = re.findall(r"^\$ (.*)", section, re.M)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

    def shell(script, folder):
        environment = os.environ | {"PATH": path}
        return subprocess.run(
            ["sh", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True
        )

    assert (made := shell("\n".join(prepare), tmp_path)).returncode == 0, made.stderr
    project = tmp_path / "mine"
    (project / "test_mine.py").write_text(example)
    passed = shell(f"{run} -s", project)
    assert passed.returncode == 0 and "TESTS=1 PASS=1" in passed.stdout, passed.stdout

    engine = project / "rtl/bb1_engine.sv"
    broken, count = re.subn(r"(assign m_axis_tdata\s*=)(.*);", r"\1 4 ^ (\2);", engine.read_text())
    assert count == 1
    engine.write_text(broken)
    failed = shell(run, project)
    assert failed.returncode == 1 and "AssertionError" in failed.stdout
