"""`bb1 codebook`."""

import logging
from pathlib import Path

import click

from bb1.api.symbol_bits import warn_of_coarse_symbols
from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import (
    PATH,
    chosen_profile,
    jobs_option,
    modulation_option,
    out_option,
    parse_overrides,
    profile_options,
    snr_option,
    with_modulation,
)
from bb1.support.errors import InputError

_log = logging.getLogger("bb1")


@click.command("codebook")
@click.argument("file", type=PATH)
@out_option
@snr_option
@modulation_option
@click.option(
    "--realization", type=click.IntRange(0), metavar="K", help="Which of the file's channels, from 0."
)
@profile_options(default=None)
@click.option("--fold", is_flag=True, help="Store one entry for all turns of s by a right angle.")
@jobs_option
@channel_options
def command(
    file: Path,
    out: Path,
    snr_db: float | None,
    modulation: str | None,
    realization: int | None,
    profile: str | None,
    overrides: tuple[str, ...],
    fold: bool,
    jobs: int | None,
    channel: ChannelOptions,
) -> None:
    """A ROM image of x for every symbol vector of one channel.

    Floating point, or bit-true with --profile. In floating point, --set takes the settings of the search.
    Writes codebook.mem, entries.csv and manifest.json.
    """
    from bb1.channels.scenario import Scenario
    from bb1.precoders.codebook import write_codebook

    p, data = None, modulation or "qpsk"
    if profile is not None:
        p, data = with_modulation(chosen_profile(profile, overrides), modulation)
    channels, k = channel.read(file), realization or 0
    assert channels
    count = len(channels.H)
    if k >= count:
        raise InputError(f"--realization is {k}, but {file} has realizations 0 to {count - 1}")
    if realization is None and count > 1:
        _log.warning("%s holds %d realizations: using the first, unless --realization says", file, count)
    n0 = float(Scenario(modulation=data, snr_db=snr_db).on(channels).problems(k, 1).n0[0])

    search = {} if p else parse_overrides(overrides)
    made = write_codebook(channels.H[k], n0, data, p, search, fold, out, jobs)
    click.echo(
        f"wrote {out / 'codebook.mem'}: {made['entries']:,} words of {made['word_bits']} bits, "
        f"from {made['searches']:,} {'bit-true' if p else 'floating-point'} searches at N0 = {n0:g}"
    )
    if p:
        warn_of_coarse_symbols(p, made["modulation"])
    if made["flagged"]:
        _log.warning(
            "%d entries hit the node budget, overflowed the stack or saturated: see entries.csv",
            made["flagged"],
        )
    if fold and made["fold"]["differing"]:
        _log.warning(
            "for %d of %d symbol vectors, the turned entry is not the x that the engine returns: "
            "leave out --fold for a ROM that is bit-true throughout",
            made["fold"]["differing"],
            made["searches"],
        )
