"""Put H, s and N0 in bb1's order of axes, and pick users and antennas."""

import re

import numpy as np

from bb1.channels.formats import CHANNEL_ONLY
from bb1.channels.variables import size_text
from bb1.support.errors import InputError

_INDEX = r"\s*(-?[0-9]{1,18})?\s*"
_PICK = re.compile(rf"{_INDEX}(?:(:){_INDEX}(?::{_INDEX})?)?")


def parse_axes(text: str) -> str:
    axes = re.sub(r"[\s,x]", "", text.lower())
    if not axes or set(axes) - set("nub") or len(set(axes)) < len(axes):
        raise InputError(
            f"--axes {text!r} is not an order of axes: give one letter per axis, such as ubn, "
            "from u (users), b (antennas) and n (realizations)"
        )
    return axes


def stored_axes(name: str, shape: tuple[int, ...], axes: str, matlab: bool) -> str:
    """The letter of each axis that the array really has."""
    if len(shape) == len(axes):
        return axes
    what = f"{name} is {size_text(shape)}"
    if len(shape) > 3:
        raise InputError(f"{what}, with {len(shape)} axes: reshape it to users, antennas and realizations")
    if shape in ((), (1,), (1, 1)):
        return "ub"[: len(shape)]
    if len(shape) == 1:
        raise InputError(
            f"{what} long, with one axis: pass --axes b for one user, or --axes u for one antenna"
        )
    if len(shape) > len(axes) or len(axes) < 3:
        raise InputError(f"{what}, but --axes {axes} names {len(axes)} of its {len(shape)} axes")
    one_channel = axes.replace("n", "")
    if matlab and axes[2] != "n":
        raise InputError(
            f"{what}, and MATLAB drops a last axis of size 1, so --axes {axes} is ambiguous: "
            f"pass --axes {one_channel} for one channel, or --axes {axes[:2]} if the last axis was dropped"
        )
    return one_channel


def to_nub(values: np.ndarray, axes: str) -> np.ndarray:
    absent = "".join(letter for letter in "nub" if letter not in axes)
    padded = values.reshape(values.shape + (1,) * len(absent))
    return padded.transpose([(axes + absent).index(letter) for letter in "nub"])


def symbol_rows(s: np.ndarray, count: int, users: int, users_first: bool) -> tuple[np.ndarray, str]:
    """s with one row per problem, and how it was read. Only a square s needs the order of H's axes."""
    shape = tuple(size for size in s.shape if size > 1)
    if len(shape) < 2 and s.size == users:
        return s.reshape(1, users), "one symbol per user"
    if len(shape) < 2 and users == 1 and count in (1, s.size):
        return s.reshape(-1, 1), "one symbol per problem"
    if len(shape) == 2:
        matrix = s.reshape(shape)
        readings = [(matrix, "one row per problem"), (matrix.T, "one column per problem")]
        for rows, how in reversed(readings) if users_first else readings:
            if rows.shape[1] == users and count in (1, len(rows)):
                return rows, how
    raise InputError(
        f"s is {size_text(s.shape)}, which does not fit H as read, with {users} users and {count} "
        f"realizations: check --axes. {CHANNEL_ONLY}"
    )


def noise_values(n0: np.ndarray, count: int) -> np.ndarray:
    if n0.size != max(n0.shape, default=1) or (count > 1 and n0.size not in (1, count)):
        raise InputError(
            f"N0 is {size_text(n0.shape)}, but must be one number or one for each of the {count} problems. "
            f"{CHANNEL_ONLY}"
        )
    n0 = n0.ravel()
    good = np.isfinite(n0) & (n0.imag == 0) & (n0.real > 0)
    if not good.all():
        at = int(good.argmin())
        place = f" at index {at} (counting from 0)" if n0.size > 1 else ""
        value = n0[at] if n0[at].imag else n0[at].real
        raise InputError(f"N0 is {value}{place}, but a noise variance is real, finite and above 0, not in dB")
    return n0.real


def parse_pick(text: str | None, size: int, what: str) -> np.ndarray:
    """The indices that "0:3", "0,2,5" or a mix of them names. Nothing is clipped."""
    if text is None:
        return np.arange(size)
    option = f"--pick-{what} {text}"
    taken = np.zeros(size, bool)
    picked = []
    for item in text.strip().strip("[]").split(","):
        match = _PICK.fullmatch(item)
        if match is None or not item.strip() or (match[4] and int(match[4]) == 0):
            raise InputError(f"{option} is not a range such as 0:3 or a list such as 0,2,5")
        start, stop, step = (int(match[k]) if match[k] else None for k in (1, 3, 4))
        if not (-size <= (start or 0) < size and -size <= (stop or 0) <= size):
            raise InputError(
                f"{option} goes past the end: H as read has {size} {what}, counted from 0. Check --axes"
            )
        indices = np.arange(*slice(start, stop, step).indices(size)) if match[2] else np.array([start]) % size
        if not indices.size:
            raise InputError(f"{option} has an empty range: it reads start:stop:step, without the stop")
        if taken[indices].any():
            raise InputError(f"{option} names {indices[taken[indices]][0]} twice")
        taken[indices] = True
        picked.append(indices)
    return np.concatenate(picked)
