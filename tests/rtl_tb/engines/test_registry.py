"""A second reference engine is a new folder, and nothing else."""

import shutil
import sys
from pathlib import Path

import pytest

import bb1_tb.engines
from bb1 import InputError, load_profile
from bb1_tb.engines import reference
from bb1_tb.engines.registry import area_model, reference_dut


@pytest.fixture
def second(tmp_path, monkeypatch):
    folder = tmp_path / "engines" / "wide"
    (folder / "rtl").mkdir(parents=True)
    for name in ("wide_pkg.sv", "wide.sv"):
        (folder / "rtl" / name).touch()
    shutil.copy(Path(reference.__file__).with_name("dut.toml"), folder)
    (folder / "__init__.py").write_text(
        "def lacks(p):\n    return '' if p.k_best == 4 else 'wide keeps four'\n"
    )
    monkeypatch.setattr(bb1_tb.engines, "__path__", [*bb1_tb.engines.__path__, str(folder.parent)])
    yield folder
    sys.modules.pop("bb1_tb.engines.wide", None)


def test_the_engine_that_fits_is_picked(second):
    assert reference_dut(load_profile(k_best=4)).folder == second
    assert reference_dut(load_profile()).folder.name == "reference"
    assert reference_dut(load_profile("stream")).folder.name == "pipelined"
    with pytest.raises(InputError, match="does not implement k_best; wide keeps four"):
        reference_dut(load_profile(k_best=2))
    with pytest.raises(InputError, match="no area model"):
        area_model(load_profile(k_best=4))


@pytest.mark.slow
def test_a_new_project_starts_from_that_engine(second, cli, tmp_path):
    assert cli("init", tmp_path / "new", "--set=k_best=4", "--set=antennas=2").status == 0
    assert {file.name for file in (tmp_path / "new" / "rtl").iterdir()} == {"wide_pkg.sv", "wide.sv"}
