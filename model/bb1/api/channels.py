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
    variable        The channel's name: "data.H" for a struct's field, "run1/H" for a dataset in a group.
    pick_users      The users to keep, as indices or as in "0:3". `pick_antennas` is alike.
    normalize       Scale each user's row to unit mean power per antenna.
    channel_only    Ignore the file's s and N0.
    csv             Settings such as "header=1", which settle a CSV file's layout.
    pool            Take the file for a pool of single users, and draw `groups` groups of this many by `seed`.

    The result has `H`, `s` and `n0`, and a `table` and a `plot` of the channels' power and conditioning.

    Axes. Those of size 1 need no letter if all of them are left out, and "bun" reads a matrix as B x U.
    Without `axes`, bb1 warns of one antenna, or of twice as many users. An HDF5 file without the marks of
    MATLAB or Octave is plain HDF5 even if it is named .mat, and its axes are in the order that h5py shows.
    MATLAB's h5write stores them in reverse, so a U x B x N array that it wrote needs "nbu". A letter that is
    left out stands for an axis of size 1, and a matrix that is read with three letters is one channel.

    Picks count from 0 as in Python: "0:3", "0,2,5", "::2", "-1" or "0:2,7". An index that is past the end or
    repeated is an error. Picking users applies to s too. `normalize` comes after it, keeps a zero row zero,
    changes neither s nor N0, and gives the same bytes on every machine.

    Refused are sparse matrices, Octave's -binary files, workbooks, pickles, and HDF5 datasets whose numbers
    are in another file. So are NaN and Inf, unless they are in unpicked users or antennas of a binary file.
    No HDF5 link is followed. Only -v7 and .npz files have checksums, so in others a damaged byte can go
    unnoticed.

    Cell arrays, and fields of a struct array such as "runs.H", are stacked with their own axes last. All
    their arrays must have one size. A U x B matrix in each cell is a realization: give "bun" for B x U, or
    "ubu" if each is a user with several receive antennas. A row or a column of B values is one user, with a
    warning: give "nb" or "bn" if each is a realization. Rows in a U x N cell array need "ubun".

    Real and imaginary parts may be marked by real and imag, re and im, r and i, or I and Q, as in Hr, realH,
    H.re or H/real, and variable="H" names the whole. The two fields of a record are joined likewise.

    s has U values, or is U x N or N x U. If it is square, its axes are in the order of `axes`. N0 has 1 or N
    values above 0. An S or s that holds the singular values of H is left out with a warning, and one that
    looks like a covariance matrix is refused.

    A CSV file may have:

    numbers     1.5, 3i, 1+i, 1e-05-2e-18j, (1+2j), 1 + 2i or 1.0 + 2.0im, in quotes, or with decimal commas.
    delimiters  Commas, semicolons, tabs, bars, spaces, or what a first line such as sep=; declares.
    text        UTF-8, UTF-16, UTF-32 or a legacy code page, a byte-order mark, and any line ends.
    left out    Empty rows, and comments that start with # or %. Also, with a report, titles and headers above
                the numbers, label and index columns to their left, and remarks to their right. A first row
                with no trace of a number is taken for a header.
    parts       In columns such as re0,im0,re1,im1 or I1,I2,Q1,Q2. With no such header, each column is a
                real-valued antenna.

    Where it can be read in two ways, `csv` chooses:

    header=K    The first K lines are not data: a first row 0,1 above real numbers, or a title that looks like
                a damaged row.
    index=K     The first K columns are not data: a first column 1, 2, 3 with no header.
    decimal=comma, decimal=point
                The decimal mark, with the other for thousands: 1,234 between tabs, or one column of 0,53.
    rows=K      Every K rows are one realization, with or without empty rows between them.
    columns=K   Every K columns are one realization, as in reshape(H, U, []).

    Columns keep their place whatever their names, but a column or row whose name is not that of an antenna or
    a user, such as N0, is refused. With one coefficient in each row, the headings are such as these:

    the user         rx, user, ue or row.
    the antenna      tx, antenna, bs or col.
    the realization  realization, snapshot, subcarrier or time. There may be several such columns.
    the coefficient  re and im, I and Q, or one complex column h or value.

    Those indices may start anywhere, or be labels such as UE1, because bb1 sorts them. A coefficient that is
    missing or listed twice is refused. For other headings, `axes` gives a letter to each index column from
    left to right. So "bu" reads rx,tx,re,im as an uplink measurement, in which rx is the antenna.

    Limits. A binary file's sizes are checked from its headers. The whole of H is then loaded, which takes up
    to three times its size in memory.

    a binary file     2 GiB, and as much for each array as complex doubles (134,217,728 values).
    its variables     10,000, in structs, cells or groups up to 16 deep, and 1,048,576 cells in a cell array.
    a text file       256 MiB. CSV may have 8,388,608 cells, 2,097,152 lines and 16,777,216 characters in one.
    """
    for key in options.keys() - FileOptions.__annotations__.keys():
        raise unknown("option", key, FileOptions.__annotations__)
    found = read.read_channels(path, seed=seed, **options)
    return ChannelFile(found.H, found.s, found.n0)
