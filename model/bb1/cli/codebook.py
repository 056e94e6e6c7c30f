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
    Symbols that the file stores are not used.

    An address is the users' Gray labels side by side, with user 0 in the top bits. A word has 2B bits, in the
    channel's antenna order. Bit 2b is 1 if the real part of antenna b is negative, and bit 2b+1 if its
    imaginary part is. With --profile, each word is exactly the x of bb1.solve_fixed.

    \b
    codebook.mem   One word on each line in hex, for $readmemh.
    entries.csv    For each address: the labels, the word, beta, mse, and
                   flagged, which is 1 after a budget hit, a stack overflow,
                   a saturation or an imprecise factorization.
    manifest.json  version (1), H, n0, the profile or the search, the
                   constellation by label, the counts, fold, and the SHA-256
                   of the other two files.

    --fold stores only the vectors in which user 0's symbol has a real part above 0 and an imaginary part not
    below 0. The manifest's fold.differing counts the vectors whose turned word is not the engine's. Look a
    vector up with the other tables under fold:

    \b
    1. Let t = quarter_turns[label of user 0], and turn every user's symbol
       clockwise by t right angles.
    2. Form the address from the new labels, but replace user 0's label by its
       position in stored_labels.
    3. Turn each antenna of the word counterclockwise t times. One turn is
       (re, im) = (not im, re) on the sign bits.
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
            "%d entries hit the node budget, overflowed the stack%s: see entries.csv",
            made["flagged"],
            ", saturated or had an imprecise factorization"
            if p and p.factor == "engine"
            else " or saturated",
        )
    if fold and made["fold"]["differing"]:
        _log.warning(
            "for %d of %d symbol vectors, the turned entry is not the x that the engine returns: "
            "leave out --fold for a ROM that is bit-true throughout",
            made["fold"]["differing"],
            made["searches"],
        )
