"""`bb1.explore`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from bb1.api.engines import engine_models
from bb1.api.symbol_bits import S_BITS
from bb1.api.system import (
    ProfileSource,
    SystemOptions,
    checked_number,
    checked_settings,
    checked_system,
    listed,
    profile_modulation,
    scenario_of,
)
from bb1.channels.scenario import Scenario
from bb1.profiles import load_profile
from bb1.spec.profile import MAX_ANTENNAS, Profile
from bb1.studies.explorer.meter import checked_goal
from bb1.studies.explorer.run import Exploration, run_study
from bb1.studies.explorer.study import Request
from bb1.studies.sweeps.checkpoint import released_trials
from bb1.support.errors import InputError, check_count
from bb1.support.text import plain_key

_SYSTEM_SETTINGS = ("antennas", "users", "modulation")


def explore(
    *,
    target_ber: float = 1e-3,
    loss_db: float = 0.1,
    profile: ProfileSource | None = None,
    set: Mapping[str, Any] | None = None,
    grid: Mapping[str, Iterable[Any]] | None = None,
    trials: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **system: Unpack[SystemOptions],
) -> Exploration:
    """Find the cheapest profile within a loss budget. The keywords are the options of `bb1 explore`.

    loss_db     The most extra SNR that a profile may need to reach `target_ber`, against floating point.
    profile     Gives the settings that are not searched: a built-in name, a file or a Profile.
    set         Settings to pin, as in {"node_budget": 700}.
    grid        Do not search, but measure at these values of one or two settings: {"r_bits": [5, 6, 7]}.
    trials      The channels that confirm the result, or that measure a point of the grid.

    `out`, `jobs`, `scheduler` and the keywords of the system are those of `bb1.ber`.

    The result has the recommended `profile`, or None and the reason in `failure`. It also has `table`, with
    the rows of results.csv, and `plot`.
    """
    pairs, axes = checked_settings("set", set), checked_settings("grid", grid)
    pinned = _pinned_keys(pairs)
    axes = _checked_grid(axes, pinned)
    scenario, base = sized(checked_system(system), profile, pairs, "mrt" in axes)
    folder = None if out is None else Path(out)
    goal = checked_goal(
        checked_number("target_ber", target_ber),
        checked_number("loss_db", loss_db),
        released_trials(folder) if trials is None else check_count("trials", trials),
        bool(axes),
    )
    request = Request(scenario, goal, base, engine_models, pinned, axes)
    return run_study(request, folder, jobs, scheduler)


def sized(
    system: SystemOptions, source: ProfileSource | None, pairs: Mapping[str, Any], mrt_varies: bool = False
) -> tuple[Scenario, Profile]:
    """The system, and the profile with what follows from it and is not pinned."""
    typed = {plain_key(key): value for key, value in pairs.items()}
    own = load_profile(source or "fast")
    said = load_profile("massive", **{key: typed.get(key, getattr(own, key)) for key in _SYSTEM_SETTINGS})
    scenario = scenario_of(system, said.antennas, said.users, said.modulation)
    large = scenario.antennas > MAX_ANTENNAS
    implied: dict[str, Any] = {"antennas": scenario.antennas, **({"tree": "real"} if large else {})}
    if mrt_varies or load_profile(users=1, mrt=typed.get("mrt", own.mrt)).mrt == "engine":
        implied |= {"users": scenario.users, "loading": "uniform", "column_order": "norm"}
        if own.s_frac is None and not typed.keys() & {"s_format", "s_frac"}:
            needed = S_BITS[scenario.modulation]
            implied["s_bits"] = max(needed, own.s_bits) if own.mrt == "engine" else needed
    if typed.get("beta", own.beta) == "channel":
        implied["modulation"] = profile_modulation(scenario.modulation)
    unpinned = {key: value for key, value in implied.items() if key not in typed}
    return scenario, load_profile(source or ("massive" if large else "fast"), **unpinned, **pairs)


def _pinned_keys(overrides: Mapping[str, Any]) -> frozenset[str]:
    """A format names a width and a binary point."""
    keys = {plain_key(key) for key in overrides}
    formats = {key for key in keys if key.endswith("_format")}
    return frozenset((keys - formats) | {f"{key[0]}_{part}" for key in formats for part in ("bits", "frac")})


def _checked_grid(given: Mapping[str, Any], pinned: frozenset[str]) -> dict[str, list[str]]:
    if len(given) > 2:
        raise InputError(f"--grid sweeps one setting or two, not {len(given)}")
    grid: dict[str, list[str]] = {}
    for spelling, values in given.items():
        key = plain_key(spelling)
        if key.endswith("_format"):
            raise InputError(f"--grid takes {key[0]}_bits and {key[0]}_frac, not {key}")
        if key in grid or key in pinned:
            raise InputError(f"{key} is named twice among --grid and --set")
        grid[key] = [str(value) for value in listed(values)]
        if not grid[key]:
            raise InputError(f"--grid gives {key} no value")
    return grid
