"""`bb1.explore`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from bb1.api.engines import engine_models
from bb1.api.symbol_bits import least_s_bits
from bb1.api.system import (
    ProfileSource,
    SystemOptions,
    checked_number,
    checked_settings,
    checked_system,
    listed,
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
    the rows of results.csv, and `plot`. A run that ends replaces all the files of an earlier one in `out`,
    and a grid writes no profile.toml. With mrt = "engine", users, s_bits and modulation follow the system
    unless they are pinned.

    The search for K-best finds the least K that holds, with the profile's words or with wider ones. It then
    takes a bit from each word in turn while the loss holds, and tries the next K in case narrower words pay
    for it. The tree, loading, order, rounding and drive stay as they are. Where bb1 has no engine, the area
    is product_bits plus stored_bits, and there is no rate.

    The search for depth first measures each tree, loading and column order, and goes on with the cheapest:

    - If a pinned node budget ends some searches, it takes the least loss, and the cost decides only within
      0.02 dB.
    - Weighted loading and the wiener order make the host factor for each symbol vector. The cost leaves out
      the host's work, so they must save 10%.
    - The two trees have different engines and clocks, so their costs are never ranked against each other. A
      profile of the real tree keeps it. Any other leaves the complex tree only if that takes over 100,000
      steps on average.

    For each bound it then takes these steps:

    1. It finds the narrowest common value of r_bits, v_bits and any m_bits. A bound that then costs four
       times as much as the best goes no further.
    2. It narrows each table alone, and tries floor, toward_zero and two fixed binary points.
    3. It narrows cost_bits and the eigenbound's words while the cost falls.
    4. It finds the least y_bits, n_bits and a_bits that change no search, raises y_drop, and picks
       y_rounding.
    5. It finds the least node_budget, for these words and for wider ones.
    6. It cuts y, n and a into bits that some searches use, and lowers stack_depth.

    A node budget, a short stack, a fixed binary point or a saturation of n or a must save 2% of the cost. The
    loss includes the searches that then raise a flag. A candidate whose searches take four times as long as
    the first one's is listed with a note, and not measured. Any other search without a budget is ended at
    2^24 nodes. The basic and eigen bounds are too slow to simulate so often, so the projection bound searches
    their tables for the loss, and their cycles come from as few as 16 trials. With them, a budget, a short
    stack or a narrow inner word is tried only below 5,000 steps.

    With factor = "engine", it then takes a bit from h_bits, p_bits, root_bits and any gain_bits in turn, and
    depth first it tries their roundings. No channel may raise the flag imprecise 4 dB above the SNR at which
    the profile may reach the target. The area and the cycles include the factorizer's.

    The search takes up to a quarter of the trials, and the confirmation those of `seed`. The default is
    20 / (target_ber * loss_db), with the BER taken as at most 0.01 and the loss as at most 1. A curve that
    has not crossed the target some dB past the budget is reported as "over x dB". One whose slope is not
    known to within half of itself has no upper end. An engine that keeps the channel gets 14 vectors for
    each, or `symbols_per_channel`. One with a fixed rate gets as many as hide the next channel's load,
    but a chip gets no more than a `symbols_per_channel` above 1.

    Each row of results.csv has all the settings of its profile, and these columns:

    stage             structure for a tree, loading and order, or search, confirm or grid.
    candidate         A short name. "R 6/4" has 6 bits with 4 of them fraction, and "drop 2" is y_drop.
    recommended, holds, pareto
                      1 for yes and 0 for no.
    loss_db, loss_low_db, loss_high_db, trials
                      The loss and its interval. If one is empty, `note` says why.
    floating_snr_db   The SNR at which floating point meets the target on those trials.
    engine, area, luts, flip_flops, multipliers, memory_bits, block_rams
                      The area estimate.
    cycles_per_vector, clock_mhz, vectors_per_second, cost
                      The engine's rate, and area times cycles_per_vector.
    latency_mean_us, latency_worst_us
                      From a vector's first word to its result.
    products, product_bits, stored_bits
                      By one rule on both trees: the multiplications of one step and one word of M s, the sum
                      of their operands' bits multiplied, and the bits of the tables and the stack.
    factorization     "each channel" or "each symbol vector".
    nodes_mean        The visited nodes, in structure rows, whose searches stop at 4,194,304.
    cycles_mean, cycles_p99, cycles_worst
                      The length of `cycle_trials` searches, at one for each level and step.
    budget_hits, stack_overflows, saturated, imprecise
                      How many of those raised each flag.
    words_per_vector  The stimulus words of a vector, with 1/14 of any channel frame.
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
            needed = least_s_bits(scenario.modulation)
            implied["s_bits"] = max(needed, own.s_bits) if own.mrt == "engine" else needed
    if typed.get("beta", own.beta) == "channel":
        implied["modulation"] = scenario.modulation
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
