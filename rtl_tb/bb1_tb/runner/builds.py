"""The compiled designs that the runs of a campaign share: one for each distinct design and package."""

import contextlib
import os
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from bb1.spec import Profile
from bb1.support import InputError
from bb1_tb.dut.description import Dut
from bb1_tb.dut.simulator_names import SIMULATORS
from bb1_tb.runner.code_coverage import merged_coverage
from bb1_tb.runner.design_hash import described, design_files
from bb1_tb.runner.outcome import CodeCoverage, Design
from bb1_tb.tools.build_store import run_folder, store_root
from bb1_tb.tools.simulators import COVERAGE_SUFFIX, Launch, Launcher, build_design, package_text


@dataclass
class _Build:
    simulator: str
    dut: Dut
    package: str
    waves: bool
    design: Design
    folder: Path
    lock: threading.Lock = field(default_factory=threading.Lock)  # held while it is compiled
    launcher: Launcher | None = None
    error: str = ""  # the compiler's, which every run then gets


class Builds:
    """A context manager, at whose end the builds are removed. Any thread may ask for a launch."""

    def __init__(self, build_dir: Path | None, code_coverage: bool = False) -> None:
        self.root, self._counts_lines = store_root(build_dir), code_coverage
        self._builds: list[_Build] = []
        self._folders, self._lock = contextlib.ExitStack(), threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._folders.close()

    def launch(self, simulator: str, dut: Dut, p: Profile, waves: bool, seed: int, work: Path) -> Launch:
        """For a run in the folder `work`. The first that needs a design compiles it, and the others wait."""
        if self._counts_lines and simulator != "verilator":
            raise InputError(f"--code-coverage needs Verilator, and the simulator is {simulator}")
        package = package_text(dut, p)
        build = self._find(simulator, dut, package, waves)
        if simulator not in SIMULATORS:  # cocotb's runner has no build that runs could share
            return build_design(simulator, dut, package, work, self.root, waves=waves)(seed, work)
        with build.lock:
            if not (build.launcher or build.error):
                self._compile(build)
        if not build.launcher:
            raise InputError(build.error)
        return build.launcher(seed, work)

    def designs(self) -> list[Design]:
        return sorted((build.design for build in self._builds), key=repr)

    def code_coverage(self) -> CodeCoverage | None:
        """Of all runs so far. None if it was not asked for, or if no run got to its end."""
        counts = {
            file: build.dut.folder
            for build in self._builds
            for file in build.folder.glob(f"*{COVERAGE_SUFFIX}")
        }
        if not counts:
            return None
        return merged_coverage(counts, [file for build in self._builds for file in design_files(build.dut)])

    def _find(self, simulator: str, dut: Dut, package: str, waves: bool) -> _Build:
        with self._lock:
            for build in self._builds:
                os.utime(build.folder)  # or the store would take it for abandoned, a day into a campaign
            for build in self._builds:
                if (build.simulator, build.dut, build.package, build.waves) == (
                    simulator,
                    dut,
                    package,
                    waves,
                ):
                    return build
            design = described(simulator, dut, package)
            folder = self._folders.enter_context(run_folder(self.root))
            self._builds.append(_Build(simulator, dut, package, waves, design, folder))
            return self._builds[-1]

    def _compile(self, build: _Build) -> None:
        try:
            build.launcher = build_design(
                build.simulator,
                build.dut,
                build.package,
                build.folder,
                self.root,
                waves=build.waves,
                code_coverage=self._counts_lines,
            )
        except InputError as error:
            build.error = str(error)
