"""From a channel file to a batch of problems: read, arrange, pick, check, scale and report."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bb1.channels.axes import noise_values, parse_axes, parse_pick, stored_axes, symbol_rows, to_nub
from bb1.channels.csv_file import read_csv
from bb1.channels.csv_settings import parse_settings
from bb1.channels.formats import Contents, detect, read_binary
from bb1.channels.scale import normalize_rows, power_db
from bb1.channels.variables import check_size, size_text
from bb1.support.errors import InputError

_log = logging.getLogger("bb1")
_SCALE_WARNING_DB = 10


@dataclass(frozen=True)
class Channels:
    """N problems. Every value is finite, and no axis is empty."""

    H: np.ndarray  # (N, U, B) complex128, C-contiguous
    s: np.ndarray | None  # (N, U) complex128
    n0: np.ndarray | None  # (N,) float64, above 0


def read_channels(
    path: Path,
    *,
    axes: str | None = None,
    variable: str | None = None,
    pick_users: str | None = None,
    pick_antennas: str | None = None,
    normalize: bool = False,
    channel_only: bool = False,
    csv: Sequence[str] = (),
) -> Channels:
    """Read a .mat, .npy, .npz or CSV file. Each keyword is the command-line option of that name."""
    given = None if axes is None else parse_axes(axes)
    try:
        contents, order, users_first = _read(path, given, variable, channel_only, csv)
        H = to_nub(contents.H, order)
        users = parse_pick(pick_users, H.shape[1], "users")
        antennas = parse_pick(pick_antennas, H.shape[2], "antennas")
        story = [f"{contents.name} is {size_text(contents.H.shape)}, read as {order or 'u'}: {_sizes(H)}"]
        s, n0, count = _symbols_and_noise(contents, H.shape, users, users_first, story)
        check_size("H, repeated for each s and N0,", (count, len(users), len(antennas)))
        H = np.ascontiguousarray(H[np.ix_(np.arange(len(H)), users, antennas)])
        _check_finite(contents.name, H, realization=np.arange(len(H)), user=users, antenna=antennas)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(str(error) if f"{path} " in str(error) else f"{path}: {error}") from None

    if not H.imag.any():
        story.append("real-valued")
    if pick_users is not None or pick_antennas is not None:
        story.append(f"picked {_sizes(H)}")
    if normalize:
        normalize_rows(H)
        story.append("normalized" if n0 is None else "normalized, with N0 left as it is")
    _log.info("%s: %s", path, "; ".join(story))
    _warn_of_scale(path, H, n0, normalize)
    H += 0.0  # formats differ on the sign of a zero, and the bytes should not
    return Channels(
        _repeat(H, count),
        None if s is None else _repeat(s + 0.0, count),
        None if n0 is None else _repeat(n0, count),
    )


def _read(
    path: Path, axes: str | None, variable: str | None, channel_only: bool, csv: Sequence[str]
) -> tuple[Contents, str, bool]:
    """The file's arrays, the letters of H's axes, and whether users come before realizations."""
    form = detect(path)
    if form == "csv":
        if variable is not None:
            raise InputError("it is a CSV file, so --variable does not apply")
        return *_read_sheet(path, axes, csv), False
    if csv:
        raise InputError(f"it is a .{form} file, so --csv does not apply")
    contents = read_binary(path, form, variable, channel_only)
    matlab = form.startswith("mat")
    axes = axes or ("ubn" if matlab else "nub")
    order = stored_axes(contents.name, contents.H.shape, axes, matlab)
    return contents, order, axes.index("u") < axes.index("n") if {"u", "n"} <= set(axes) else matlab


def _read_sheet(path: Path, axes: str | None, csv: Sequence[str]) -> tuple[Contents, str]:
    settings = parse_settings(csv)
    sheet = read_csv(path, settings, axes is not None)
    if sheet.notes:
        _log.info("%s: %s", path, "; ".join(sheet.notes))
    for doubt in sheet.doubts:
        _log.warning("%s: %s", path, doubt)
    if len(sheet.values) == 1:
        return Contents("H", sheet.values[0]), stored_axes("H", sheet.values[0].shape, axes or "ub", False)
    order = (axes or "ub").replace("n", "")
    if len(order) < 2:
        raise InputError(f"--csv cuts it into realizations, so --axes is ub or bu, not {axes}")
    return Contents("H", sheet.values), "n" + order


def _symbols_and_noise(
    contents: Contents, shape: tuple[int, ...], users: np.ndarray, users_first: bool, story: list[str]
) -> tuple[np.ndarray | None, np.ndarray | None, int]:
    """s, N0 and the number of problems."""
    s, n0, count = None, None, shape[0]
    if contents.s is not None:
        s, how = symbol_rows(contents.s, count, shape[1], users_first)
        s, count = s[:, users], max(count, len(s))
        _check_finite("s", s, problem=np.arange(len(s)), user=users)
        story.append(f"s is {size_text(contents.s.shape)}, {how}")
    if contents.n0 is not None:
        n0 = noise_values(contents.n0, count)
        count = max(count, len(n0))
        story.append(f"N0 is {n0[0]:g}" if len(n0) == 1 else f"N0 has {len(n0)} values")
    return s, n0, count


def _check_finite(name: str, values: np.ndarray, **indices: np.ndarray) -> None:
    """`indices` gives each axis's name and its indices in the file, which picking has changed."""
    finite = np.isfinite(values)
    if not finite.all():
        at = np.unravel_index(finite.argmin(), values.shape)
        place = ", ".join(f"{axis} {kept[k]}" for (axis, kept), k in zip(indices.items(), at, strict=True))
        raise InputError(f"{name} is {'NaN' if np.isnan(values[at]) else 'Inf'} at {place} (counting from 0)")


def _sizes(H: np.ndarray) -> str:
    nouns = zip(H.shape, ("realization", "user", "antenna"), strict=True)
    return ", ".join(f"{size} {noun}{'s' * (size > 1)}" for size, noun in nouns)


def _repeat(values: np.ndarray, count: int) -> np.ndarray:
    return np.ascontiguousarray(values) if len(values) == count else np.repeat(values, count, axis=0)


def _warn_of_scale(path: Path, H: np.ndarray, n0: np.ndarray | None, normalized: bool) -> None:
    level = power_db(H)
    if level == -math.inf:
        _log.warning("%s: the channel is all zeros", path)
    elif abs(level) > _SCALE_WARNING_DB and not normalized:
        unless = "" if n0 is None else ", unless the file's N0 is in use and allows for it"
        _log.warning(
            f"{path}: the channel's mean power is {level:+.0f} dB, but SNR = 1/N0 assumes 0 dB, "
            f"so the true SNR is off by that much. Pass --normalize{unless}"
        )
