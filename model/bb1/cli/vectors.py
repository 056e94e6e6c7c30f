"""bb1 vectors"""

import dataclasses
import logging
import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import (
    PATH,
    block_option,
    chosen_profile,
    jobs_option,
    modulation_option,
    out_option,
    profile_options,
    seed_option,
    snr_option,
    with_modulation,
)
from bb1.support.errors import InputError
from bb1.support.limits import MAX_VECTORS, SYMBOLS_PER_CHANNEL

if TYPE_CHECKING:
    from bb1.spec.profile import Profile
    from bb1.vectors.manifest import BlockManifest, Manifest

# From this many antennas up. The search grows so fast with the SNR that at 10 dB it might never end.
_LARGE_ARRAY_SNR_DB = ((65, 0.0), (33, 4.0))
_FLAGS = {
    "stack_overflows": "stack overflows",
    "budget_hits": "budget hits",
    "saturated_searches": "saturated",
    "imprecise": "imprecise",
}


@click.command("vectors")
@profile_options()
@click.option(
    "--count", type=click.IntRange(0), metavar="N", help="Channel vectors.  [default: 100, or the file's]"
)
@click.option(
    "--symbols-per-channel",
    type=click.IntRange(1, MAX_VECTORS),
    metavar="K",
    help=f'Vectors that share each channel.  [default: {SYMBOLS_PER_CHANNEL} with mrt = "engine", or 1]',
)
@snr_option
@click.option(
    "--users", type=int, metavar="U", help="Users of the Rayleigh channels.  [default: the profile's, or 3]"
)
@modulation_option
@click.option(
    "--csi-error",
    type=float,
    default=0.0,
    metavar="E",
    help="Error's share of the channel estimate's power. The set is made from the estimate, and stores it.",
)
@seed_option
@click.option("--input", "path", type=PATH, metavar="FILE", help="Channels, in place of Rayleigh draws.")
@channel_options
@click.option(
    "--tables",
    type=PATH,
    metavar="FILE",
    help="Your own integer tables, in place of channels: stimulus words in .hex, or R and v in .mat or .npz. "
    "With H, s, N0 and order beside them, the set has a loss.",
)
@click.option(
    "--directed/--no-directed",
    default=None,
    help="Append vectors that catch rare faults.  [default: yes, but not with --tables]",
)
@click.option(
    "--longest",
    type=click.IntRange(1, 1 << 29),
    metavar="N",
    help="No directed vector has more than N nodes.  [default: 3000000; 5000 for --trace or a whole chip]",
)
@click.option("--trace", is_flag=True, help="Also write every visited node to trace.hex.")
@block_option
@jobs_option
@out_option
def command(
    profile: str,
    overrides: tuple[str, ...],
    count: int | None,
    symbols_per_channel: int | None,
    snr_db: float | None,
    users: int | None,
    modulation: str | None,
    csi_error: float,
    seed: int,
    path: Path | None,
    channel: ChannelOptions,
    tables: Path | None,
    directed: bool | None,
    longest: int | None,
    trace: bool,
    block: str | None,
    jobs: int | None,
    out: Path,
) -> None:
    """Write a set of golden vectors.

    A large array's search grows very fast with the SNR, so above 32 antennas the default SNR is 4 dB, and
    above 64 it is 0 dB. A file that has symbols of its own gets one vector for each channel by default.

    The summary compares each channel vector with floating point. If the profile bounds the effort of a
    search, that search stops at 2^22 nodes, or at the profile's node budget if that is larger, and the
    summary counts such stops.

    With mrt = "engine", the arrays of --tables are R, M, shift and symbols. With factor = "engine" they are
    h_words (users by antennas), d, symbols, and with beta = "channel" the gain. One H or N0 may stand for all
    vectors. With beta = "channel", also give the array beta, which the users apply to H x for an x of unit
    norm. Without it, each vector is scored at its own best beta.
    """
    p, modulation = with_modulation(chosen_profile(profile, overrides), modulation)
    if block is not None:
        _refuse_for_block(p, block, {"--tables": tables, "--longest": longest, "--trace": trace})
    if block == "factor":  # it sees no symbols, so each vector is a channel
        _refuse_for_block(p, block, {"--symbols-per-channel": symbols_per_channel})
        symbols_per_channel = 1
    if tables is not None:
        _refuse_channel_options(bool(directed))
        from bb1.vectors.write import write_table_set

        made = write_table_set(
            out, p, tables, directed=bool(directed), traced=trace, longest=longest, jobs=jobs
        )
        click.echo("\n".join(_report(out, made)))
        return
    channels, directed = channel.read(path, seed), directed is not False
    from bb1.channels.scenario import Scenario
    from bb1.vectors.write import write_set

    origin: dict[str, Any] = {"channels": "rayleigh"}
    has_symbols = channels is not None and channels.s is not None
    each = symbols_per_channel or (SYMBOLS_PER_CHANNEL if p.mrt == "engine" and not has_symbols else 1)
    if channels and path:
        if users is not None:
            raise InputError("--users is for Rayleigh channels: choose a file's users with --pick-users")
        if has_symbols and each > 1:
            logging.getLogger("bb1").warning(
                "%s has symbols for each channel, but they are drawn afresh", path
            )
            channels = dataclasses.replace(channels, s=None)
        stored, users, antennas = channels.H.shape
        count = stored * each if count is None else count
        if count > stored and channels.s is not None:
            raise InputError(f"--count is {count}, but {path} holds {stored} problems with their symbols")
        if each > 1 and 0 < (used := math.ceil(count / each)) < min(count, stored):
            logging.getLogger("bb1").warning(
                f"--count {count} takes only {used} of the file's {stored} channels, since each gets "
                f"{each} vectors: raise it, or lower --symbols-per-channel"
            )
        origin = {"channels": "file", "file": path.name, **channel.settings()}
    else:
        count, users = 100 if count is None else count, (p.users or 3) if users is None else users
        antennas = p.antennas
    if snr_db is None and (channels is None or channels.n0 is None):
        snr_db = default_snr_db(p.antennas)
    source = Scenario(
        users, antennas, modulation, seed, csi_error, snr_db=snr_db, symbols_per_channel=each
    ).on(channels)
    if block:
        from bb1.vectors.block_sets.write import write_block_set

        written = write_block_set(out, p, block, source, count, origin=origin, directed=directed)
        click.echo(_block_report(out, written))
        return
    manifest = write_set(
        out, p, source, count, origin=origin, directed=directed, traced=trace, longest=longest, jobs=jobs
    )
    click.echo("\n".join(_report(out, manifest)))


def default_snr_db(antennas: int) -> float | None:
    return next((snr for least, snr in _LARGE_ARRAY_SNR_DB if antennas >= least), None)


def _refuse_channel_options(directed: bool) -> None:
    context = click.get_current_context()
    allowed = {"profile", "overrides", "tables", "directed", "longest", "trace", "jobs", "out"}
    given = {
        option.name: option.opts[0]
        for option in context.command.params
        if context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
    }
    if others := [flag for name, flag in given.items() if name not in allowed]:
        raise InputError(f"--tables gives every vector as it is, so {' and '.join(others)} cannot apply")
    if "longest" in given and not directed:
        raise InputError("--longest is for directed vectors, which --tables adds only with --directed")


def _refuse_for_block(p: "Profile", block: str, options: dict[str, Any]) -> None:
    from bb1.vectors.block_sets.table import block_of

    block_of(p, block)
    if given := [flag for flag, value in options.items() if value]:
        raise InputError(f"{' and '.join(given)} cannot apply with --block {block}")


def _block_report(out: Path, manifest: "BlockManifest") -> str:
    if manifest.block == "factor":
        from bb1.vectors.block_sets.factor_coverage import summary_line

        real, counts = manifest.channel_vectors, manifest.summary.get("faults")
        return (
            f"{out}: {manifest.count} vectors for the block factor, "
            f"{real} from channels and {manifest.count - real} directed"
        ) + (f"\ncoverage        {summary_line(counts)}" if counts else "")
    purposes = {f"seen in {manifest.summary['searches']} searches": manifest.channel_vectors}
    rows = [
        f"{count:7}  {purpose}" for purpose, count in (purposes | Counter(manifest.directed_vectors)).items()
    ]
    return "\n".join([f"{out}: {manifest.count} vectors for the block {manifest.block}", *rows])


def _report(out: Path, manifest: "Manifest") -> list[str]:
    from bb1.vectors.coverage import HALVES_IN_DEPTH, stored_coverage

    count, total, source = manifest.channel_vectors, manifest.summary, manifest.source
    origin = f"the tables of {source['file']}" if manifest.from_tables else "channels"
    lines = [f"{out}: {manifest.count} vectors, {count} from {origin} and {manifest.count - count} directed"]
    if manifest.has_channels:
        same, cut, loss = total["same_x_as_floating"], total["floating_cut_short"], total["mse_loss_db"]
        lines += [
            f"channels        {source.get('file', 'Rayleigh')}, {source['users']} users, "
            f"{manifest.profile['antennas']} antennas"
            + ("" if manifest.from_tables else f", {source['symbols']}, {source['noise']}")
            + (f", estimation error {error:g}" if (error := source.get("csi_error")) else "")
            + (f", {each} vectors for each" if (each := source.get("symbols_per_channel")) else ""),
            f"agreement       x equals floating point's in {same} of {count} ({same / count:.1%})"
            + (f"; {cut} floating-point searches were cut short" if cut else ""),
            f"MSE loss        {'undefined' if loss is None else f'{loss:.4f} dB'}",
        ]
    if manifest.from_tables and "beta" in source:
        best = "each vector's best, since the file has no array `beta`: one for each channel would lose more"
        lines.append(f"beta            {'from the file' if manifest.has_beta else best}")
    if "nodes" in total:
        lines += [
            f"nodes           mean {total['nodes'] / count:.1f}, most {total['most_nodes']}",
            f"stack peak      {total['stack_peak']}",
        ]
    if count and not manifest.from_tables:
        lines.append(f"saturations     {total['saturations']}")
    if flags := [f"{total[key]} {name}" for key, name in _FLAGS.items() if key in total]:
        lines.append(f"flags           {', '.join(flags)}")
    if coverage := stored_coverage(manifest):
        lines.append(f"coverage        {coverage}")
    if join := total.get("join"):
        too_long = f"; {join['left_out']} vectors were above --longest" if join["left_out"] else ""
        lines += [
            f"directed        {join['orders']} orders; {join['routes']} of {join['most_routes']} routes of a "
            f"sign from a level to a bit of x; imprecise rises {join['flag_rises']} times{too_long}",
        ]
    if manifest.profile.get("factor") == "engine":
        lines.append(f"coverage        {HALVES_IN_DEPTH}")
    return lines
