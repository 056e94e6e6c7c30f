"""bb1 vectors"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bb1.cli.channel_options import ChannelOptions, channel_options
from bb1.cli.options import (
    PATH,
    chosen_profile,
    jobs_option,
    modulation_option,
    out_option,
    profile_options,
    seed_option,
    snr_option,
)
from bb1.support.errors import InputError

if TYPE_CHECKING:
    from bb1.vectors.manifest import Manifest


@click.command("vectors")
@profile_options()
@click.option(
    "--count", type=click.IntRange(0), metavar="N", help="Channel vectors.  [default: 100, or the file's]"
)
@snr_option
@click.option("--users", type=int, metavar="U", help="Users of the Rayleigh channels.  [default: 3]")
@modulation_option
@seed_option
@click.option("--input", "path", type=PATH, metavar="FILE", help="Channels, in place of Rayleigh draws.")
@channel_options
@click.option("--directed/--no-directed", default=True, help="Append vectors that catch rare faults.")
@click.option(
    "--longest",
    type=click.IntRange(1, 1 << 29),
    metavar="N",
    help="No directed vector has more than N nodes.  [default: 3000000, or 5000 with --trace]",
)
@click.option("--trace", is_flag=True, help="Also write every visited node to trace.hex.")
@jobs_option
@out_option
def command(
    profile: str,
    overrides: tuple[str, ...],
    count: int | None,
    snr_db: float | None,
    users: int | None,
    modulation: str,
    seed: int,
    path: Path | None,
    channel: ChannelOptions,
    directed: bool,
    longest: int | None,
    trace: bool,
    jobs: int | None,
    out: Path,
) -> None:
    """Write a set of golden vectors."""
    p, channels = chosen_profile(profile, overrides), channel.read(path)
    from bb1.channels.scenario import Scenario
    from bb1.vectors.write import write_set

    origin: dict[str, Any] = {"channels": "rayleigh"}
    if channels and path:
        if users is not None:
            raise InputError("--users is for Rayleigh channels: choose a file's users with --pick-users")
        stored, users, antennas = channels.H.shape
        count = stored if count is None else count
        if count > stored and channels.s is not None:
            raise InputError(f"--count is {count}, but {path} holds {stored} problems with their symbols")
        origin = {"channels": "file", "file": path.name, **channel.settings()}
    else:
        count, users, antennas = 100 if count is None else count, 3 if users is None else users, p.antennas
    source = Scenario(users, antennas, modulation, seed, snr_db=snr_db).on(channels)
    manifest = write_set(
        out, p, source, count, origin=origin, directed=directed, traced=trace, longest=longest, jobs=jobs
    )
    click.echo("\n".join(_report(out, manifest)))


def _report(out: Path, manifest: "Manifest") -> list[str]:
    from bb1.vectors.coverage import stored_coverage

    count, total, source = manifest.channel_vectors, manifest.summary, manifest.source
    lines = [f"{out}: {manifest.count} vectors, {count} from channels and {manifest.count - count} directed"]
    if count:
        same, cut, loss = total["same_x_as_floating"], total["floating_cut_short"], total["mse_loss_db"]
        lines += [
            f"channels        {source.get('file', 'Rayleigh')}, {source['users']} users, "
            f"{manifest.profile['antennas']} antennas, {source['symbols']}, {source['noise']}",
            f"agreement       x equals floating point's in {same} of {count} ({same / count:.1%})"
            + (f"; {cut} floating-point searches were cut short" if cut else ""),
            f"MSE loss        {'undefined' if loss is None else f'{loss:.4f} dB'}",
            f"nodes           mean {total['nodes'] / count:.1f}, most {total['most_nodes']}",
            f"stack peak      {total['stack_peak']}",
            f"saturations     {total['saturations']}",
            f"flags           {total['stack_overflows']} stack overflows, {total['budget_hits']} budget hits",
        ]
    if coverage := stored_coverage(manifest):
        lines.append(f"coverage        {coverage}")
    return lines
