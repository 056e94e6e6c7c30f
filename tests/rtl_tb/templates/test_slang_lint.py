"""All the SystemVerilog that bb1 hands out obeys IEEE 1800, as slang reads it.

Verilator and Icarus accept much that commercial simulators refuse. `make lint` runs this file.
"""

import shlex

import pytest

from bb1.profiles import load_profile
from bb1.spec.profile import BUILT_IN
from bb1.vectors.profile_constants import systemverilog_package
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.engines.registry import reference_dut
from model.vectors.exports.export_sets import export, make_set
from rtl_tb.engines import (
    test_chip_lint,
    test_engine_lint,
    test_factorizer_lint,
    test_pipelined_lint,
    test_realtime_lint,
)

pytestmark = pytest.mark.slow
# Trace ports are left open on purpose. A cast or shift that is idle in one profile is needed in another.
WARNINGS = "-Wextra -Werror -Wno-unconnected-output-port -Wno-useless-cast -Wno-shift-count-overflow"
PROFILES = {name: (name, {}) for name in BUILT_IN}
PROFILES |= {f"complex tree, {name}": ("fast", corner) for name, corner in test_engine_lint.CORNERS.items()}
PROFILES |= {f"real tree, {name}": corner[:2] for name, corner in test_pipelined_lint.CORNERS.items()}
PROFILES |= {
    f"K-best, {name}": ("realtime", corner[0]) for name, corner in test_realtime_lint.CORNERS.items()
}
PROFILES |= {
    f"chip, {name}": (corner[0], {"factor": "engine", **corner[1]})
    for name, corner in test_chip_lint.CORNERS.items()
}
EXPORTS = {
    "complex tree": ("small", {}),
    "complex tree, channel once": ("small", {"mrt": "engine", "users": 3}),
    "real tree": ("massive", {"antennas": 3}),
    "real tree, channel once": ("stream", {"antennas": 3}),
    "one beta for each channel": ("realtime", {"antennas": 3}),
    "whole chip": ("realtime", {"antennas": 3, "factor": "engine"}),
    "whole chip, depth first": ("stream", {"antennas": 3, "factor": "engine"}),
}


@pytest.fixture
def slang(capfd):
    """Returns slang's complaints about a design, or "". Each file is a compilation unit of its own."""
    from pyslang.driver import Driver  # of the `dev` extra, which the quick tests do without

    def complaints(top, sources):
        capfd.readouterr()
        driver = Driver()
        driver.addStandardArgs()
        command = f"slang {WARNINGS} --top {top} {shlex.join(map(str, sources))}"
        assert driver.parseCommandLine(command) and driver.processOptions() and driver.parseAllSources()
        return "" if driver.runFullCompilation(quiet=True) else capfd.readouterr().err or "slang failed"

    return complaints


def package(p, folder):
    (folder / "bb1_pkg.sv").write_text(systemverilog_package(p))
    return folder / "bb1_pkg.sv"


@pytest.mark.parametrize("name", PROFILES)
def test_an_engine_and_its_package(name, slang, tmp_path):
    profile, settings = PROFILES[name]
    p = load_profile(profile, **settings)
    dut = reference_dut(p)
    assert slang(dut.top, [package(p, tmp_path), *dut.sources]) == ""


@pytest.mark.parametrize("corner", test_factorizer_lint.CORNERS)
def test_the_factorizer(corner, slang, tmp_path):
    p = load_profile("realtime", factor="engine", **test_factorizer_lint.CORNERS[corner])
    dut = reference_block(p, "factor")
    assert slang(dut.top, [package(p, tmp_path), *dut.sources]) == ""


@pytest.mark.parametrize(("form", "top"), [("hex", "bb1_bench"), ("c-model", "bb1_dpi_bench")])
@pytest.mark.parametrize("kind", EXPORTS)
def test_every_file_of_an_export(kind, form, top, slang, tmp_path):
    profile, settings = EXPORTS[kind]
    vectors = make_set(tmp_path / "set", profile, 1, "--no-directed", **settings)
    assert slang(top, sorted(export(vectors, form, tmp_path / "out").rglob("*.sv"))) == ""


@pytest.mark.parametrize("profile", ["small", "stream"])
def test_every_file_of_a_starter_project(profile, slang, cli, undirected, tmp_path):
    project = tmp_path / "project"
    assert cli("init", project, "--profile", profile, "--set", "antennas=3").status == 0
    constants = package(load_profile(project / "profile.toml"), tmp_path)
    assert slang("bb1_engine", [constants, *sorted(project.rglob("*.sv"))]) == ""


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("`timescale 1ns / 1ps\nmodule top; endmodule", "time scale"),
        ("module top; assign early = late; logic early, late; endmodule", "before its declaration"),
        ("module top; logic q; always_comb q = 0; initial q = 1; endmodule", "always_comb"),
        ("module top; logic [1:0] wide; logic narrow; assign narrow = wide; endmodule", "truncates"),
    ],
)
def test_slang_does_complain(text, message, slang, tmp_path):
    (tmp_path / "pkg.sv").write_text("package pkg; endpackage\n")
    (tmp_path / "top.sv").write_text(text + "\n")
    assert message in slang("top", [tmp_path / "pkg.sv", tmp_path / "top.sv"])
