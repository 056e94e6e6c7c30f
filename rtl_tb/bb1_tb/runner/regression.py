"""A regression from the names of its files, for `bb1 sim` and for pytest."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bb1.support import InputError, MismatchError
from bb1_tb.runner.outcome import Campaign
from bb1_tb.runner.records import Records

if TYPE_CHECKING:
    from bb1.spec import Profile


def regress(
    folders: Sequence[Path],
    dut_file: Path | None,
    *,
    seed: int = 1,
    seeds: int | None = None,
    jobs: int | None = None,
    junit: Path | None = None,
    report: Path | None = None,
    code_coverage: bool = False,
    **options: Any,
) -> str:
    """Returns the PASS text, or raises MismatchError or InputError. `options` are those of `prepare`."""
    plain = len(folders) == 1 and seeds is None
    campaign = Campaign(list(folders), range(seed, seed + (seeds or 1)), plain)
    records = Records(junit, report)
    # However this run ends, the last one's pass must not stand for it. The slow imports wait for that.
    records.begin(campaign, options.get("results"))
    from bb1_tb.runner.campaign import run_campaign

    try:
        run_campaign(campaign, dut_file, jobs, code_coverage, **options)
    except (MismatchError, InputError) as error:
        campaign.stopped_by = error
    records.write(campaign)
    if campaign.status == "pass":
        return campaign.message
    raise (MismatchError if campaign.status == "fail" else InputError)(campaign.message)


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
        return regress(
            [Path(vectors)],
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
    except MismatchError as error:
        raise AssertionError(str(error)) from None
