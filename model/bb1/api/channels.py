"""`bb1.read_channels`."""

import functools
import os
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from bb1.api.system import FileOptions
from bb1.channels import read
from bb1.studies.records import Plot, Record
from bb1.studies.sweeps.table import Table
from bb1.support.errors import unknown

_SAMPLE = 2000  # channels behind the table and the plot


@dataclass(frozen=True, repr=False, eq=False)
class ChannelFile(Record, read.Channels):
    """H is (N, users, antennas). s is (N, users) and n0 is (N,), or None if the file has none."""

    @functools.cached_property
    def table(self) -> Table:
        rows = [
            {"quantity": name, "least": values.min(), "median": np.median(values), "most": values.max()}
            for name, values in self._decibels.items()
        ]
        return Table(rows)

    @functools.cached_property
    def plot(self) -> Plot:
        from bb1.studies.sweeps.plot import figure, png

        note = "SNR = 1/N0 assumes a power of 0 dB. A large condition number means users that look alike."
        with figure(self._title(), note, panels=2, share_y=True) as (canvas, panels):
            for axes, (name, values) in zip(panels, self._decibels.items(), strict=True):
                axes.ecdf(values)
                axes.set(xlabel=name)
            panels[0].set(ylabel="Share at or below")
            return Plot(png(canvas))

    def sections(self) -> list[str | Table]:
        return [self._title(), self.table]

    def _title(self) -> str:
        return "{:,} channels of {} users and {} antennas".format(*self.H.shape)

    @functools.cached_property
    def _decibels(self) -> dict[str, np.ndarray]:
        H = self.H[:: -(-len(self.H) // _SAMPLE)]
        singular = np.linalg.svd(H, compute_uv=False)
        amplitudes = np.linalg.norm(H, axis=2).ravel() / np.sqrt(H.shape[2])
        user, largest, least = (
            20 * np.log10(np.maximum(values, 1e-15))
            for values in (amplitudes, singular[:, 0], singular[:, -1])
        )
        return {"A user's power, dB": user, "Condition number, dB": largest - least}


def read_channels(
    path: str | os.PathLike[str], *, seed: int = 1, **options: Unpack[FileOptions]
) -> ChannelFile:
    """Read a MATLAB, NumPy, HDF5 or CSV file. The keywords are the options of the commands that take one.

    axes            A letter for each of the file's axes, as in "bun" or "n(u4bc)": u users, b antennas,
                    n realizations, c real and imaginary part. Parentheses split an axis.
    variable        The channel's name in the file.
    pick_users      The users to keep, as indices or as in "0:3". `pick_antennas` is alike.
    normalize       Scale each user's row to unit mean power per antenna.
    channel_only    Ignore the file's s and N0.
    csv             Settings such as "header=1", which settle a CSV file's layout.
    pool            Take the file for a pool of single users, and draw `groups` groups of this many by `seed`.

    The result has `H`, `s` and `n0`, and a `table` and a `plot` of the channels' power and conditioning.
    """
    for key in options.keys() - FileOptions.__annotations__.keys():
        raise unknown("option", key, FileOptions.__annotations__)
    found = read.read_channels(path, seed=seed, **options)
    return ChannelFile(found.H, found.s, found.n0)
