"""`bb1.size`."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Unpack

from bb1.api.engines import engine_variants
from bb1.api.symbol_bits import least_s_bits
from bb1.api.system import SystemOptions, checked_number, checked_system, scenario_of
from bb1.spec.profile import MAX_FACTOR_USERS, MAX_REAL_ANTENNAS
from bb1.studies.sizing.requirement import Requirement
from bb1.studies.sizing.run import Sizing, run_sizing
from bb1.studies.sizing.study import Request
from bb1.support.errors import InputError, check_count
from bb1.support.limits import SYMBOLS_PER_CHANNEL
from bb1.support.text import plain_key
from bb1_tb.engines.registry import dut_text


def size(
    *,
    rate: float,
    latency_us: float,
    loss_db: float,
    target_ber: float = 1e-3,
    update_us: float | None = None,
    clock_mhz: float | None = None,
    device: Mapping[str, int] | None = None,
    factor: str = "host",
    trials: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **system: Unpack[SystemOptions],
) -> Sizing:
    """Find the cheapest design for a requirement. The keywords are the options of `bb1 size`.

    rate        Symbol vectors in each second.
    latency_us  The most time from a vector's symbols to its x.
    loss_db     The most extra SNR that the design may need to reach `target_ber`, against the exact optimum.
    update_us   The time from one channel to the next. None assumes 1,000.
    clock_mhz   None takes the clock at which each engine was routed for a similar array.
    device      The most of "luts", "flip_flops", "multipliers" and "block_rams", as in {"luts": 83640}.
    factor      Who factors the channel in the chosen design. "host" also lists what the chip would take, and
                "engine" is for a product without a host.
    trials      The channels that confirm the loss.

    `out`, `jobs`, `scheduler` and the keywords of the system are those of `bb1.ber`. The receiver is not
    among them: QAM is judged with the channel receiver.

    The result has the chosen `profile` and its engine's `parameters`, or None and what to relax in `failure`.
    It also has `table`, with the rows of results.csv, and `plot`.
    """
    if device is not None and not isinstance(device, Mapping):
        raise InputError(f'device takes a dict such as {{"luts": 83640}}, not {device!r}')
    need = Requirement(
        rate=checked_number("rate", rate),
        latency_us=checked_number("latency_us", latency_us),
        loss_db=checked_number("loss_db", loss_db),
        target_ber=checked_number("target_ber", target_ber),
        update_us=None if update_us is None else checked_number("update_us", update_us),
        clock_mhz=None if clock_mhz is None else checked_number("clock_mhz", clock_mhz),
        device={plain_key(str(name)): checked_number(name, most) for name, most in (device or {}).items()},
        trials=None if trials is None else check_count("trials", trials),
        factor=factor,
    )
    system = checked_system(system)
    for name in system.keys() & {"receiver", "symbols_per_channel"}:
        raise InputError(f"size takes no {name}: it follows from the modulation, the rate and update_us")
    scenario = scenario_of(system)
    if scenario.antennas > MAX_REAL_ANTENNAS:
        raise InputError(f"an engine has at most {MAX_REAL_ANTENNAS} antennas, not {scenario.antennas}")
    if factor == "engine" and scenario.users > MAX_FACTOR_USERS:
        raise InputError(f"--factor engine takes up to {MAX_FACTOR_USERS} users, not {scenario.users}")
    if scenario.receiver_matters():
        each = min(round(need.vectors_per_channel), SYMBOLS_PER_CHANNEL)
        scenario = dataclasses.replace(scenario, receiver="channel", symbols_per_channel=each)
    request = Request(scenario, need, engine_variants, least_s_bits(scenario.modulation))
    return run_sizing(request, dut_text, None if out is None else Path(out), jobs, scheduler)
