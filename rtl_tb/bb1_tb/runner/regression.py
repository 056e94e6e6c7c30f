"""A regression from the names of its files, for `bb1 sim` and for pytest."""

import json
import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bb1 import load_profile
from bb1.spec import Profile, all_settings
from bb1.support import InputError, MismatchError
from bb1.vectors import VectorSet, open_set
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.engines.registry import reference_dut
from bb1_tb.runner.junit import refuse_foreign, write_junit
from bb1_tb.runner.report import Report
from bb1_tb.runner.verdict import SimulationFailure, refuse_inside, simulate

_SHOWN_SETTINGS = 3


def regress(
    folder: Path,
    dut_file: Path | None,
    vector: str | None = None,
    junit: Path | None = None,
    profile: "str | os.PathLike[str] | Profile | None" = None,
    **options: Any,
) -> Report:
    """`options` are those of `simulate`."""

    def record(outcome: str, message: object, passed: Sequence[str] = ()) -> None:
        if junit:
            write_junit(junit, f"bb1 sim {folder}", passed, outcome, str(message))

    if junit:
        refuse_inside(folder, junit, "--junit")
        refuse_foreign(junit)
        if options.get("results") and options["results"].resolve() == junit.resolve():
            raise InputError(f"--junit and --results are both {junit}: give each a file of its own")
    # However this run ends, the last one's pass must not stand for it.
    record("error", "the run did not finish")
    try:
        opened = open_set(folder)
        if profile is None:
            profile = _projects_profile(folder, dut_file)
        if profile is not None:
            _require_profile(opened, profile)
        dut = read_dut(dut_file, opened.profile) if dut_file else reference_dut(opened.profile)
        report = simulate(opened, dut, only=_chosen(vector, opened.count), **options)
    except SimulationFailure as failure:
        record("failure", failure, [opened.label(index) for index in failure.passed])
        raise
    except (MismatchError, InputError) as error:
        record("error" if isinstance(error, InputError) else "failure", error)
        raise
    record("system-out", report, [opened.label(index) for index in report.job.chosen])
    return report


def assert_passes(
    vectors: "str | os.PathLike[str]",
    dut: "str | os.PathLike[str]",
    *,
    simulator: str | None = None,
    level: str = "exact",
    seed: int = 1,
    profile: "str | os.PathLike[str] | Profile | None" = None,
    longest: int | None = None,
    max_loss_db: float | None = None,
    keep_going: bool = False,
    results: "str | os.PathLike[str] | None" = None,
    quick: bool = False,
) -> str:
    """`bb1 sim` for pytest. Returns the PASS text, or raises AssertionError with the failure's message.

    Bad input or a missing tool raises `bb1.InputError`, and so does a set that was not made for `profile`.
    """
    __tracebackhide__ = True
    try:
        return str(
            regress(
                Path(vectors),
                Path(dut),
                simulator=simulator,
                level=level,
                seed=seed,
                profile=profile,
                longest=longest,
                max_loss_db=max_loss_db,
                keep_going=keep_going,
                results=None if results is None else Path(results),
                quick=quick,
            )
        )
    except MismatchError as error:
        raise AssertionError(str(error)) from None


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
    command = shlex.join(["bb1", "vectors", "--profile", name, "--out", str(opened.folder)])
    raise InputError(
        f"{opened.folder} was made for another profile: {'; '.join(differences)}. "
        f"Write it again, adding the options that it was made with: {command}"
    )


def _chosen(text: str | None, count: int) -> range:
    if text is None:
        return range(count)
    match = re.fullmatch(r"([0-9]{1,12})|([0-9]{0,12}):([0-9]{0,12})", text.strip())
    if not match:
        raise InputError(f"--vector takes a number, or A:B for vectors A to B-1, not {text!r}")
    return (
        range(int(match[1]), int(match[1]) + 1)
        if match[1]
        else range(int(match[2] or 0), int(match[3] or count))
    )
