"""`bb1.ber`."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from bb1.api.system import (
    LARGE_SEARCH,
    ProfileSource,
    SystemOptions,
    checked_number,
    checked_settings,
    checked_system,
    chosen_snrs,
    is_large,
    listed,
    with_profiles,
)
from bb1.studies.sweeps.ber import ErrorRates, ber_sweep
from bb1.studies.sweeps.curves import parse_precoders
from bb1.support.errors import check_count

Precoder = str | Callable[..., Any]

_PAPER = "bb1,sp,squid,c1po,wf-dp,wf,wf-inf"
_LARGE = f"{LARGE_SEARCH},squid,c1po,c2po,wf-dp,wf,wf-inf"


def ber(
    *,
    precoder: Precoder | Iterable[Precoder] = (),
    profile: ProfileSource | Iterable[ProfileSource] = (),
    set: Mapping[str, Any] | None = None,
    snr_db: str | float | Iterable[float] | None = None,
    trials: int = 10_000,
    precision: float = 0.05,
    target_ber: float | Iterable[float] = 1e-3,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **system: Unpack[SystemOptions],
) -> ErrorRates:
    """BER, SER and MSE against SNR. The keywords are the options of `bb1 ber`, and give its numbers.

    precoder    Names as in "bb1,squid:gain=2", "mine.py:precode", or functions. precode(H, s, n0) takes
                (N, U, B), (N, U) and (N,), and returns x as (N, B), each row with a power of at most 1.
    profile     Built-in names, files or Profiles. Each adds a bit-true curve.
    set         Settings for all those profiles, as in {"r_bits": 7}.
    snr_db      Numbers, or a range such as "0:2:12".
    trials      The most channels at each SNR.
    precision   An SNR stops once every BER is known to this share of itself. 0 runs every trial.
    target_ber  Where the gaps to the first curve are measured.
    out         A folder for the command's files, and for a checkpoint that resumes an interrupted sweep.
    jobs        Cores to use, or with the address of a Dask `scheduler`, tasks in flight.

    The system is set by antennas, users, modulation, csi_error, seed, receiver and symbols_per_channel.
    `input` takes the place of Rayleigh fading: an (N, U, B) array, what `read_channels` returned, or a path
    with that function's keywords.

    A function of your own that returns a wrong shape, a NaN or too much power, or that raises, stops the
    sweep and has the trial named. If its file has changed when a sweep resumes, its curve restarts, with the
    first curve that it is paired with. Modules that the file imports are not watched, and Dask workers need
    them.

    The result has `table`, with the rows of results.csv, `gaps`, with a table for each target, and `plot`.
    """
    system = checked_system(system)
    scenario, bit_true = with_profiles(system, listed(profile), checked_settings("set", set))
    usual = "bb1" if bit_true else _LARGE if is_large(scenario) else _PAPER
    return ber_sweep(
        scenario,
        parse_precoders(listed(precoder) or [usual]) + bit_true,
        chosen_snrs(snr_db, "-10:2:14", scenario),
        check_count("trials", trials),
        checked_number("precision", precision),
        [checked_number("target_ber", target) for target in listed(target_ber)],
        None if out is None else Path(out),
        jobs,
        scheduler,
    )
