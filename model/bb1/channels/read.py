"""From a channel file to a batch of problems: read, arrange, pick, check, scale and report."""

import logging
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from bb1.channels.arrays.choice import JOINED, find_beside, find_channel
from bb1.channels.arrays.formats import detect, open_arrays
from bb1.channels.arrays.variables import Variable, check_bytes, check_header, layout_text, load, size_text
from bb1.channels.axes import nub_shape, parse_axes, parse_pick, split_axes, stored_axes, to_nub
from bb1.channels.beside import (
    CHANNEL_ONLY,
    are_singular_values,
    check_noise_shape,
    check_symbols,
    noise_values,
    symbol_layout,
)
from bb1.channels.csv.settings import parse_settings
from bb1.channels.csv.sheet import read_csv
from bb1.channels.pool import DEFAULT_GROUPS, draw_groups
from bb1.channels.problems import check_size
from bb1.channels.scale import normalize_rows, power_db
from bb1.support.errors import InputError, check_count, counted

_log = logging.getLogger("bb1")
_SCALE_WARNING_DB = 10
_REPEATED = "H, repeated for each s and N0,"


@dataclass(frozen=True)
class Channels:
    """N problems. Every value is finite, and no axis is empty."""

    H: np.ndarray  # (N, U, B) complex128, C-contiguous
    s: np.ndarray | None  # (N, U) complex128
    n0: np.ndarray | None  # (N,) float64, above 0


@dataclass
class _Reading:
    """What the options ask for, and what there is to tell of the file."""

    axes: str | None
    pick_users: str | None
    pick_antennas: str | None
    pool: int | None  # the users of a group, if the file is a pool
    users: np.ndarray = field(init=False)  # the picked ones
    story: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, channel: Variable, order: str) -> tuple[np.ndarray, np.ndarray]:
        """H as (N, U, B), after and before picking."""
        stored = layout_text(channel)
        if channel.kind == JOINED:
            stored = f"{channel.name} is {size_text(channel.shape)} in {JOINED}"
        if "(" in order:
            channel, order = split_axes(channel, order)
            stored += f", split into {size_text(channel.shape)}"
        shape = nub_shape(channel.name, channel.shape, order)
        told = f"{stored}, read as {order or 'u'}: {_sizes(shape)}"
        try:  # first without the picks, which take memory by the size that the header claims
            check_size(1 if self.pick_users or self.pool else shape[1], 1 if self.pick_antennas else shape[2])
        except InputError as error:
            raise InputError(
                f"{told}, but {error}: check --axes, or use --pick-users and --pick-antennas, or --pool"
            ) from None
        self.users = parse_pick(self.pick_users, shape[1], "users")
        antennas = parse_pick(self.pick_antennas, shape[2], "antennas")
        check_size(self.pool or len(self.users), len(antennas))
        if self.axes is None and not self.pool:
            self._warn_of_default_axes(shape, order)
        whole = to_nub(load(channel), order, channel.cell_axes)
        H = np.ascontiguousarray(whole[np.ix_(np.arange(shape[0]), self.users, antennas)])
        _check_finite(channel.name, H, realization=np.arange(len(H)), user=self.users, antenna=antennas)
        self.story.append(told)
        return H, whole

    def _warn_of_default_axes(self, shape: tuple[int, int, int], order: str) -> None:
        """A base station has several antennas, and seldom fewer than it has users."""
        count, users, antennas = shape
        if users > antennas == 1 and len(order) == 2:
            self.warnings.append(
                f"its one column was read as {users} users of one antenna: pass --axes ub if so, "
                f"or --axes bu for one user and {users} antennas"
            )
        elif users >= 2 * antennas or count > antennas == 1:
            oddity = "only one antenna" if antennas == 1 else "far more users than antennas"
            self.warnings.append(
                f"as read, it has {oddity}: pass --axes {order} if so, or else the order that it was saved in"
            )


def read_channels(
    path: str | os.PathLike[str],
    *,
    axes: str | None = None,
    variable: str | None = None,
    pick_users: str | Iterable[int] | None = None,
    pick_antennas: str | Iterable[int] | None = None,
    normalize: bool = False,
    channel_only: bool = False,
    csv: str | Sequence[str] = (),
    pool: int | None = None,
    groups: int | None = None,
    seed: int = 1,
) -> Channels:
    """Read a channel file of any format. Each keyword is the command-line option of that name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_channels takes the path of a file, not a {type(path).__name__}")
    if pool is None and groups is not None:
        raise InputError("--groups needs --pool, which gives the number of users in each")
    groups = check_count("groups", DEFAULT_GROUPS if groups is None else groups)
    path, csv = Path(path), [csv] if isinstance(csv, str) else csv
    reading = _Reading(
        None if axes is None else parse_axes(axes),
        _pick_text(pick_users),
        _pick_text(pick_antennas),
        None if pool is None else check_count("pool", pool),
    )
    story = reading.story
    try:
        form = detect(path)
        if form == "CSV":
            if variable is not None:
                raise InputError("it is a CSV file, so --variable does not apply")
            H, s, n0 = _read_sheet(path, reading, csv), None, None
        elif csv:
            article = "an" if form in ("HDF5", "Octave text") else "a"
            raise InputError(f"it is {article} {form} file, so --csv does not apply")
        else:
            H, s, n0 = _read_arrays(path, form, reading, variable, channel_only or bool(pool))
        if not H.imag.any():
            story.append("real-valued")
        if pick_users is not None or pick_antennas is not None:
            story.append(f"picked {_sizes(H.shape)}")
        if reading.pool:
            H = draw_groups(H, reading.pool, groups, seed, story)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(str(error) if f"{path} " in str(error) else f"{path}: {error}") from None

    count = max(len(values) for values in (H, s, n0) if values is not None)
    if normalize:
        normalize_rows(H)
        story.append("normalized" if n0 is None else "normalized, with N0 left as it is")
    _log.info("%s: %s", path, "; ".join(story))
    for warning in reading.warnings:
        _log.warning("%s: %s", path, warning)
    _warn_of_scale(path, H, n0, normalize)
    H += 0.0  # formats differ on the sign of a zero, and the bytes should not
    return Channels(
        _repeat(H, count),
        None if s is None else _repeat(s + 0.0, count),
        None if n0 is None else _repeat(n0, count),
    )


def checked_channels(given: ArrayLike) -> np.ndarray:
    """A caller's own array of one channel or several, as (N, U, B)."""
    try:
        H = np.ascontiguousarray(given, complex)
    except (TypeError, ValueError):
        raise InputError("the channels are not a rectangular array of numbers") from None
    if H.ndim not in (2, 3) or 0 in H.shape:
        raise InputError(f"the channels have the shape {H.shape}, not (N, users, antennas)")
    H = H.reshape(-1, *H.shape[-2:])
    realizations, users, antennas = map(np.arange, H.shape)
    _check_finite("H", H, realization=realizations, user=users, antenna=antennas)
    return H


def _pick_text(pick: str | Iterable[int] | None) -> str | None:
    if pick is None or isinstance(pick, str):
        return pick
    return ",".join(map(str, pick)) if isinstance(pick, Iterable) else str(pick)


def _read_sheet(path: Path, reading: _Reading, csv: Sequence[str]) -> np.ndarray:
    sheet = read_csv(path, parse_settings(csv), reading.axes)
    if sheet.notes:
        _log.info("%s: %s", path, "; ".join(sheet.notes))
    reading.warnings += sheet.warnings
    values, order = sheet.values, sheet.axes
    if order is None and len(values) > 1:
        order = "n" + (reading.axes or "ub").replace("n", "")
        if len(order) != 3 and "(" not in order:
            raise InputError(f"--csv cuts it into realizations, so --axes is ub or bu, not {reading.axes}")
    elif order is None:
        values = values[0]
    channel = Variable("H", values.shape, lambda: values)
    return reading.take(channel, order or stored_axes(channel, reading.axes, False, reading.warnings))[0]


def _read_arrays(
    path: Path, form: str, reading: _Reading, wanted: str | None, channel_only: bool
) -> tuple[np.ndarray, np.ndarray | None, np.ndarray | None]:
    """H, s and N0. Each is held against the limits and against the others before it is loaded."""
    with open_arrays(path, form) as arrays:
        variables, matlab = arrays.variables, arrays.matlab
        channel = find_channel(variables, wanted, reading.warnings)
        try:
            check_header(channel)
        except InputError as error:
            raise InputError(". ".join([str(error), *reading.warnings])) from None
        if form == "HDF5" and not matlab and path.suffix.lower() == ".mat":
            reading.warnings.append(
                "it is plain HDF5, not MATLAB's, so its axes are in the order that h5py shows. "
                "If MATLAB's h5write wrote it, give --axes their letters in reverse"
            )
        H, whole = reading.take(channel, stored_axes(channel, reading.axes, matlab, reading.warnings))
        if channel_only:
            return H, None, None
        s, n0, *factors = (find_beside(variables, channel, n) for n in ("s", "N0", "U", "V", "Vh", "Vt"))
        for one in filter(None, (s, n0)):
            try:
                check_header(one)
            except InputError as error:
                raise InputError(f"{error}. {CHANNEL_ONLY}") from None
        axes = reading.axes or ""
        users_first = axes.index("u") < axes.index("n") if {"u", "n"} <= set(axes) else matlab
        matrices = [one is not None and sum(size > 1 for size in one.shape) > 1 for one in factors]
        has_factors = matrices[0] and any(matrices[1:])
        symbols = None if s is None else _symbols(s, reading, H, whole, users_first, has_factors)
        if n0 is None:
            return H, symbols, None
        check_noise_shape(n0.shape, max(len(H), 1 if symbols is None else len(symbols)))
        check_bytes(_REPEATED, (math.prod(n0.shape), *H.shape[1:]))
        noise = noise_values(load(n0))
        reading.story.append(f"N0 is {noise[0]:g}" if len(noise) == 1 else f"N0 has {len(noise)} values")
        return H, symbols, noise


def _symbols(
    s: Variable, reading: _Reading, H: np.ndarray, whole: np.ndarray, users_first: bool, factors: bool
) -> np.ndarray | None:
    """s with one row per problem, or None if it is something else. `whole` is H before picking."""
    could_be_factor = math.prod(s.shape) <= whole.size + whole.shape[1] ** 2
    values = load(s) if could_be_factor else None
    if values is not None and are_singular_values(values, whole[0], factors):
        reading.warnings.append(f"{s.name} holds singular values, so it was not taken for the symbols")
        return None
    count, columns, how = symbol_layout(s.shape, len(H), whole.shape[1], users_first or s.cell_axes > 0)
    check_bytes(_REPEATED, (count, *H.shape[1:]))
    values = load(s) if values is None else values
    rows = (values.reshape(-1, count).T if columns else values.reshape(count, -1))[:, reading.users]
    _check_finite("s", rows, problem=np.arange(count), user=reading.users)
    check_symbols(s.name, values, reading.warnings)
    reading.story.append(f"s is {size_text(s.shape)}, {how}")
    return rows


def _check_finite(name: str, values: np.ndarray, **indices: np.ndarray) -> None:
    """`indices` gives each axis's name and its indices in the file, which picking has changed."""
    finite = np.isfinite(values)
    if not finite.all():
        at = np.unravel_index(finite.argmin(), values.shape)
        place = ", ".join(f"{axis} {kept[k]}" for (axis, kept), k in zip(indices.items(), at, strict=True))
        raise InputError(f"{name} is {'NaN' if np.isnan(values[at]) else 'Inf'} at {place} (counting from 0)")


def _sizes(shape: tuple[int, ...]) -> str:
    nouns = zip(shape, ("realization", "user", "antenna"), strict=True)
    return ", ".join(counted(size, noun) for size, noun in nouns)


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
