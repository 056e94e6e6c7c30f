"""Open a set and its DUT file, and give the function that runs them with one seed."""

import json
import os
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bb1 import load_profile
from bb1.spec import Profile, all_settings
from bb1.support import InputError
from bb1.vectors import VectorSet, open_set, require_hashes
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.engines.registry import reference_dut
from bb1_tb.runner.builds import Builds
from bb1_tb.runner.outcome import Outcome
from bb1_tb.runner.selection import chosen_range
from bb1_tb.runner.verdict import SimulationFailure, simulate

# It takes a seed. It may run on any thread, and may raise MismatchError or InputError.
Run = Callable[[int, Builds], Outcome]

_SHOWN_SETTINGS = 3


def prepare(
    folder: Path,
    dut_file: Path | None,
    vector: str | None = None,
    profile: "str | os.PathLike[str] | Profile | None" = None,
    **options: Any,
) -> Run:
    """`options` are those of `simulate`."""
    opened = open_set(folder)
    if profile is None:
        profile = _projects_profile(folder, dut_file)
    if profile is not None:
        _require_profile(opened, profile)
    if dut_file:
        dut = read_dut(dut_file, opened.profile, opened.block)
    else:
        dut = reference_block(opened.profile, opened.block) if opened.block else reference_dut(opened.profile)
    only = chosen_range(vector, opened.count)
    require_hashes(opened)

    def run(seed: int, builds: Builds) -> Outcome:
        try:
            return simulate(opened, dut, only=only, seed=seed, builds=builds, **options).outcome()
        except SimulationFailure as failure:
            passed = [opened.label(index) for index in failure.passed]
            return Outcome("fail", str(failure), passed=passed, rerun=failure.rerun)

    return run


def _projects_profile(folder: Path, dut_file: Path | None) -> Path | None:
    """A project from `bb1 init` has these three side by side. Its own files need not name the profile."""
    if not dut_file or folder.resolve() != (dut_file.parent / "vectors").resolve():
        return None
    profile = dut_file.with_name("profile.toml")
    return profile if dut_file.name == "dut.toml" and profile.is_file() else None


def _require_profile(opened: VectorSet, profile: "str | os.PathLike[str] | Profile") -> None:
    stored, wanted = all_settings(opened.profile), all_settings(load_profile(profile))
    differences = [
        f"{key} is {json.dumps(stored[key])} in the set and {json.dumps(value)} in the profile"
        for key, value in wanted.items()
        if stored[key] != value
    ]
    if not differences:
        return
    if (more := len(differences) - _SHOWN_SETTINGS) > 0:
        differences[_SHOWN_SETTINGS:] = [f"and {more} more"]
    name = "PROFILE" if isinstance(profile, Profile) else os.fspath(profile)
    block = ["--block", opened.block] if opened.block else []
    command = shlex.join(["bb1", "vectors", *block, "--profile", name, "--out", str(opened.folder)])
    raise InputError(
        f"{opened.folder} was made for another profile: {'; '.join(differences)}. "
        f"Write it again, adding the options that it was made with: {command}"
    )
