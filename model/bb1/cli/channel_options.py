"""The options of every command that reads a channel file."""

import functools
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from bb1.channels import Channels

_OPTIONS = (
    click.option(
        "--axes",
        metavar="ORDER",
        help="A letter for each of the file's axes: u users, b antennas, n realizations, c real and "
        "imaginary part. Axes with the same letter are merged. Parentheses split an axis: 'n(u4bc)' has rows "
        "of 4 users, with real and imaginary parts interleaved.  [default: ubn for .mat, else nub]",
    ),
    click.option("--variable", metavar="NAME", help="The channel's name in the file.  [default: H]"),
    click.option("--pick-users", metavar="PICK", help="Keep these users, counted from 0: 0:3 or 0,2,5."),
    click.option("--pick-antennas", metavar="PICK", help="Keep these antennas, likewise."),
    click.option(
        "--pool",
        type=click.IntRange(1),
        metavar="U",
        help="The file is a pool of single users: draw seeded groups of U of them.",
    ),
    click.option(
        "--groups", type=click.IntRange(1), metavar="N", help="Groups from the pool.  [default: 4096]"
    ),
    click.option("--normalize", is_flag=True, help="Scale each user's row to unit mean power per antenna."),
    click.option("--channel-only", is_flag=True, help="Ignore the file's s and N0."),
    click.option(
        "--csv",
        metavar="KEY=VALUE",
        multiple=True,
        help="Settle a CSV file's layout: header=LINES or index=COLUMNS to skip, decimal=point|comma, "
        "rows=COUNT or columns=COUNT of one realization.",
    ),
)


@dataclass(frozen=True)
class ChannelOptions:
    """The keywords of `read_channels`, as the command line gave them."""

    axes: str | None = None
    variable: str | None = None
    pick_users: str | None = None
    pick_antennas: str | None = None
    normalize: bool = False
    channel_only: bool = False
    csv: tuple[str, ...] = ()
    pool: int | None = None
    groups: int | None = None

    def settings(self) -> dict[str, Any]:
        """The options that were given, for a manifest."""
        given = {key: value for key, value in asdict(self).items() if value not in (None, False, ())}
        return given | ({"csv": list(self.csv)} if self.csv else {})

    def read(self, path: Path | None, seed: int = 1) -> "Channels | None":
        from bb1.support.errors import InputError

        if path is None:
            if given := [f"--{key.replace('_', '-')}" for key in self.settings()]:
                raise InputError(f"no channel file was given, so {' and '.join(given)} cannot apply")
            return None
        from bb1.channels import read_channels
        from bb1.support.progress import stage

        with stage(f"reading {path}"):
            return read_channels(path, **self.settings(), seed=seed)


def channel_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them as one keyword, `channel`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **keywords: Any) -> Any:
        channel = ChannelOptions(**{field.name: keywords.pop(field.name) for field in fields(ChannelOptions)})
        return command(*arguments, channel=channel, **keywords)

    for option in reversed(_OPTIONS):
        option(gather)
    return gather
