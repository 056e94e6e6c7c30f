"""A second reference engine is a new folder, and nothing else."""

import re
import sys
from pathlib import Path

import pytest

import bb1_tb.engines
from bb1 import InputError, load_profile
from bb1.spec.profile import BUILT_IN
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines import reference
from bb1_tb.engines.registry import area_model, cycle_model, engine_for, engines, folder_of, reference_dut

ROOT = Path(__file__).resolve().parents[3]
ENGINES = ROOT / "rtl_tb" / "bb1_tb" / "engines"
TEXTS = (".py", ".in", ".j2", ".toml", ".sv", ".svh", ".vhd", ".sh", ".md", ".c", ".h", ".cpp", ".yml", "")
BENCH_TOP = "engine"  # bb1_engine is what the bench without Python drives, whoever wrote it


@pytest.fixture
def second(tmp_path, monkeypatch):
    folder = tmp_path / "engines" / "wide"
    (folder / "rtl").mkdir(parents=True)
    for name in ("wide_pkg.sv", "wide.sv"):
        (folder / "rtl" / name).touch()
    described = Path(reference.__file__).with_name("dut.toml").read_text()
    (folder / "dut.toml").write_text(described.replace('"../common/*.sv", ', ""))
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
    with pytest.raises(InputError, match="no cycle model"):
        cycle_model(load_profile(k_best=4))


def test_a_chips_profile_gets_a_chip_and_only_the_chips_reasons():
    for name, search in (("realtime", "realtime"), ("stream", "pipelined")):
        chip = engine_for(p := load_profile(name, factor="engine"))
        assert folder_of(chip).name == f"{search}_chip" and chip.SEARCH is engine_for(load_profile(name))
        assert 'factor = "host" only' in chip.SEARCH.lacks(p)
    with pytest.raises(InputError) as refusal:
        engine_for(load_profile("realtime", factor="engine", k_best=9))
    assert str(refusal.value) == (
        'the pipelined engine has beta = "symbol" only; the real-time engine needs a k_best from 1 to 8'
    )
    with pytest.raises(InputError) as refusal:
        engine_for(load_profile("realtime", k_best=9))
    assert "chip" not in str(refusal.value)


@pytest.mark.slow
def test_a_new_project_starts_from_that_engine(second, cli, tmp_path):
    assert cli("init", tmp_path / "new", "--set=k_best=4", "--set=antennas=2").status == 0
    assert {file.name for file in (tmp_path / "new" / "rtl").iterdir()} == {"wide_pkg.sv", "wide.sv"}


def names_of(engine):
    """Patterns for its folder, its title, and any use of its own modules and packages."""
    folder = folder_of(engine)
    sources = "".join(file.read_text() for file in folder.glob("rtl/*.sv"))
    units = set(re.findall(r"(?m)^(?:module|package) bb1_(\w+)", sources)) - {BENCH_TOP}
    quotes = "" if folder.name in BUILT_IN else "\"'"  # a profile may have the same name
    return [
        rf"engines(?:[./]| import .*){folder.name}\b",
        *(rf"{quote}{folder.name}[{quote}/]" for quote in quotes),
        *(rf"he\s+{title}\s+engine" for title in re.findall(r"^The ([\w-]+) engine", engine.__doc__)),
        *(rf"""bb1_{unit}(?:\.sv|::|["']|\s+#\(|\s+\w+\s*\()""" for unit in units),
    ]


def may_name(engine, file):
    chips = [other for other in engines() if getattr(other, "SEARCH", None) is engine]
    return any(file.is_relative_to(folder_of(own)) for own in (engine, *chips))


def test_nothing_outside_an_engines_folder_names_it_but_its_chip():
    texts = {
        file: file.read_text("utf-8")
        for top in ("model", "rtl_tb", "scripts")
        for file in (ROOT / top).rglob("*")
        if file.is_file() and file.suffix in TEXTS and "pictures" not in file.parts  # those are the manual's
    }
    assert len(engines()) >= 3
    found = [
        (str(file.relative_to(ROOT)), name)
        for engine in engines()
        for pattern in map(re.compile, names_of(engine))
        for file, text in texts.items()
        for name in pattern.findall(text)
        if not may_name(engine, file)
    ]
    assert found == []


def test_both_engines_use_every_common_block():
    for profile in ("fast", "stream"):
        sources = reference_dut(load_profile(profile)).sources
        common = sorted((ENGINES / "common").glob("*.sv"))
        text = "".join(source.read_text() for source in sources)
        assert len({source.name for source in sources}) == len(sources)
        assert [file.stem for file in common if not re.search(rf"(?m)^ +(import )?{file.stem}\b", text)] == []


def test_a_dut_file_that_lists_only_an_engines_own_folder_gets_the_common_blocks(tmp_path):
    p, own = load_profile("fast"), folder_of(reference)
    text = re.sub(r"(?m)^sources = .*", f"sources = ['{own}/rtl/*.sv']", (own / "dut.toml").read_text())
    (tmp_path / "dut.toml").write_text(text)
    found, whole = read_dut(tmp_path / "dut.toml", p).sources, reference_dut(p).sources
    assert [file.resolve() for file in found] == [file.resolve() for file in whole]
