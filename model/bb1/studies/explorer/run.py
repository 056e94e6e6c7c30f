"""Run an exploration and write its outputs."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path

from bb1.spec.profile import settings, to_toml
from bb1.studies.explorer.candidates import pareto_front, row
from bb1.studies.explorer.report import report
from bb1.studies.explorer.study import Request, Study, study
from bb1.studies.sweeps.runner import open_sweep
from bb1.studies.sweeps.table import Row, receiver_columns, to_csv
from bb1.support.errors import InputError
from bb1.support.jit import source_digest
from bb1.support.text import plain_key

_OUTPUTS = ("results.csv", "pareto.csv", "report.html", "profile.toml")


def explore(request: Request, folder: Path, jobs: int | None = None, scheduler: str | None = None) -> Study:
    stored = {
        **request.scenario.settings(),
        **dataclasses.asdict(request.goal),
        "base": settings(request.base),
        "pinned": sorted(request.pinned),
        "grid": request.grid,
        "explorer": source_digest("bb1.studies.explorer.measure")[:8]
        + source_digest("bb1.studies.explorer.ranges")[:8],
    }
    with open_sweep(folder, "explore", stored, _OUTPUTS, jobs, scheduler) as sweep:
        found = study(sweep, request)
        table = rows(found)
        front = sorted((one for one in table if one["pareto"]), key=lambda one: one["loss_db"])
        files = {name: to_csv(part) for name, part in (("results.csv", table), ("pareto.csv", front)) if part}
        files["report.html"] = report(found, sweep.settings)
        if found.chosen:
            files["profile.toml"] = to_toml(found.chosen.profile)
        # An earlier run's profile must never lie beside this run's report, even for a moment.
        for name in reversed(_OUTPUTS):
            (folder / name).unlink(missing_ok=True)
        sweep.finish(files)
    return found


def rows(found: Study) -> list[Row]:
    front, budget = pareto_front(found.candidates), found.request.goal.loss_db
    receiver = receiver_columns(found.request.scenario)
    return [row(one, budget, one in front, one is found.chosen) | receiver for one in found.candidates]


def pinned_keys(overrides: Mapping[str, str]) -> frozenset[str]:
    """The settings that --set names. A format names a width and a binary point."""
    keys = {plain_key(key) for key in overrides}
    formats = {key for key in keys if key.endswith("_format")}
    return frozenset((keys - formats) | {f"{key[0]}_{part}" for key in formats for part in ("bits", "frac")})


def parse_grid(texts: Sequence[str], pinned: frozenset[str]) -> dict[str, list[str]]:
    if len(texts) > 2:
        raise InputError(f"--grid sweeps one setting or two, not {len(texts)}")
    grid: dict[str, list[str]] = {}
    for text in texts:
        key, _, listed = text.partition("=")
        key, values = plain_key(key), [value.strip() for value in listed.split(",")]
        if not key or not all(values):
            raise InputError(f"--grid takes KEY=V1,V2,..., such as r_bits=5,6,7, not {text!r}")
        if key.endswith("_format"):
            raise InputError(f"--grid takes {key[0]}_bits and {key[0]}_frac, not {key}")
        if key in grid or key in pinned:
            raise InputError(f"{key} is named twice among --grid and --set")
        grid[key] = values
    return grid
