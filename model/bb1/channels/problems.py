"""Precoding problems as callers give them, and the result that every precoder returns."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bb1.support.errors import InputError
from bb1.support.jit import inlined, inlined_no_alloc, jit
from bb1.support.limits import MAX_FLOATING_ANTENNAS, MAX_USERS


@dataclass(frozen=True, eq=False)
class Result:
    """One precoded vector, or N of them: then every field is an array with N in front.

    x           The transmit vector, of unit norm, in the caller's antenna order. Every part is positive if s
                or H is zero.
    beta, mse   The best precoding factor for x, or the channel's with `beta = "channel"`, and the mean
                squared error at it, on the unquantized H. The best factor is 0 if s or H is zero.
    nodes       The visited nodes. `budget_hit` says whether the node budget ended the search.
    """

    x: np.ndarray
    beta: Any
    mse: Any
    nodes: Any
    budget_hit: Any


_Result = TypeVar("_Result", bound=Result)
_SIDE_BY_SIDE = 80  # problems in one loop. With a power of two, the rows would compete for the cache


class Problems(NamedTuple):
    """N checked problems, contiguous and writable."""

    H: np.ndarray  # (N, U, B) complex128
    s: np.ndarray  # (N, U) complex128
    n0: np.ndarray  # (N,) float64
    batched: bool = True

    @property
    def shares_h(self) -> bool:
        """Whether one H stands for all, as `problems` leaves it with `share`."""
        return self.H.strides[0] == 0

    def take(self, which: slice | np.ndarray) -> "Problems":
        H = self.H[which]
        return Problems(H if H.flags.writeable else H.copy(), self.s[which], self.n0[which])


def problems(H: ArrayLike, s: ArrayLike, n0: ArrayLike, share: bool = False) -> Problems:
    """Check the arguments of a precoder. One that is not batched is shared by the whole batch.

    With `share`, such an H is not copied for each problem until `take` is called, as a kernel needs.
    """
    channel, symbols, noise = _numbers("H", H), _numbers("s", s), _numbers("n0", n0)
    if channel.ndim not in (2, 3) or 0 in channel.shape[-2:]:
        raise InputError(f"H has shape {channel.shape}: it must be (users, antennas) or (N, users, antennas)")
    users, antennas = channel.shape[-2:]
    check_size(users, antennas)
    if symbols.ndim not in (1, 2) or symbols.shape[-1] != users:
        raise InputError(
            f"s has shape {symbols.shape}, but H has {users} users: it must be ({users},) or (N, {users})"
        )
    if noise.ndim > 1:
        raise InputError(f"n0 has shape {noise.shape}: it must be a number or (N,)")
    if (noise.imag != 0).any() or (noise.real <= 0).any():
        raise InputError(
            f"n0 must be real and above 0, but holds {noise[(noise.imag != 0) | (noise.real <= 0)][0]}"
        )
    shapes = {"H": channel.shape[:-2], "s": symbols.shape[:-1], "n0": noise.shape}
    counts = {name: shape[0] for name, shape in shapes.items() if shape}
    if len(set(counts.values())) > 1:
        raise InputError(
            "the batch sizes differ: " + ", ".join(f"{n} for {name}" for name, n in counts.items())
        )
    count = max(counts.values(), default=1)
    shape = (count, users, antennas)
    return Problems(
        np.broadcast_to(channel.astype(complex, order="C"), shape)
        if share and channel.ndim == 2 and count > 1
        else _spread(channel, shape, complex),
        _spread(symbols, (count, users), complex),
        _spread(noise.real, (count,), float),
        batched=bool(counts),
    )


def check_size(users: int, antennas: int) -> None:
    if not 1 <= antennas <= MAX_FLOATING_ANTENNAS:
        raise InputError(f"{antennas} antennas are outside the limit of 1 to {MAX_FLOATING_ANTENNAS}")
    if not 1 <= users <= MAX_USERS:
        raise InputError(f"{users} users are outside the limit of 1 to {MAX_USERS}")


def _numbers(name: str, given: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(given)
    except (ValueError, TypeError):
        raise InputError(f"{name} is not a rectangular array of numbers") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    if not np.isfinite(array).all():
        place = [int(k) for k in np.argwhere(~np.isfinite(array))[0]]
        raise InputError(f"{name}{place or ''} is {array[tuple(place)]}: NaN and Inf are not allowed")
    return array


def _spread(array: np.ndarray, shape: tuple[int, ...], kind: type) -> np.ndarray:
    if array.shape == shape:
        return np.require(array, kind, ["C", "A", "W", "E"])
    spread: np.ndarray = np.empty(shape, kind)
    spread[...] = array
    return spread


def evaluate(given: Problems, x: np.ndarray, flip: bool = True) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x, its best precoding factor and its MSE.

    Where the factor would be negative, x is negated. Without `flip` x is kept, and the factor is 0.
    """
    x = np.array(x, complex, order="C")
    beta, mse = np.empty(len(x)), np.empty(len(x))
    _evaluate(given.H, given.s, given.n0, flip, x, beta, mse)
    return x, beta, mse


def mse_at(given: Problems, x: np.ndarray, beta: np.ndarray) -> np.ndarray:
    """The MSE of x with a precoding factor that is given."""
    H, mse = given.H[:1].copy() if given.shares_h else given.H, np.zeros(len(x))
    _mse_at(H, given.s, beta * np.sqrt(given.n0), x, beta, mse)
    return mse


def shaped(kind: type[_Result], given: Problems, **fields: np.ndarray) -> _Result:
    """A result that is batched if the input was."""
    if not given.batched:
        fields = {name: value[0].item() if value.ndim == 1 else value[0] for name, value in fields.items()}
    return kind(**fields)


@inlined
def largest(values: np.ndarray) -> float:
    """The largest magnitude of any real or imaginary part."""
    peak = 0.0
    for value in values.flat:
        peak = max(peak, abs(value.real), abs(value.imag))
    return peak


@inlined
def exponent(value: float) -> int:
    """Dividing by 2 to this power brings a value near 1, so that its square is in range."""
    return min(max(math.frexp(value)[1], -1000), 1000)


@inlined_no_alloc
def _add_antenna(h: complex, x_re: np.ndarray, x_im: np.ndarray, y_re: np.ndarray, y_im: np.ndarray) -> None:
    for k in range(len(y_re)):
        y_re[k] += (h.real * x_re[k]) - (h.imag * x_im[k])
        y_im[k] += (h.real * x_im[k]) + (h.imag * x_re[k])


@jit
def _mse_at(
    H: np.ndarray, s: np.ndarray, noise: np.ndarray, x: np.ndarray, beta: np.ndarray, mse: np.ndarray
) -> None:
    """H has a channel for each problem, or one for all: then many problems share each loop over k."""
    channels, users, antennas = H.shape
    step = _SIDE_BY_SIDE if channels == 1 else 1
    x_re, x_im, y = np.empty((antennas, step)), np.empty((antennas, step)), np.empty((2, step))
    for first in range(0, len(x), step):
        channel, count = H[min(first, channels - 1)], min(step, len(x) - first)
        y_re, y_im = y[0, :count], y[1, :count]
        for k in range(count):
            for b in range(antennas):
                x_re[b, k], x_im[b, k] = x[np.uint64(first + k), b].real, x[np.uint64(first + k), b].imag
        for u in range(users):
            for k in range(count):
                y_re[k] = y_im[k] = 0.0
            for b in range(antennas):
                _add_antenna(channel[u, b], x_re[b], x_im[b], y_re, y_im)
            for k in range(count):
                at = np.uint64(first + k)
                re, im = s[at, u].real - (beta[at] * y_re[k]), s[at, u].imag - (beta[at] * y_im[k])
                mse[at] += (re * re) + (im * im) + (noise[at] * noise[at])


@jit
def _evaluate(
    H: np.ndarray, s: np.ndarray, n0: np.ndarray, flip: bool, x: np.ndarray, beta: np.ndarray, mse: np.ndarray
) -> None:
    count, users, antennas = H.shape
    y = np.empty(users, np.complex128)
    for k in range(count):
        noise = math.sqrt(users) * math.sqrt(n0[k])
        scale = math.ldexp(1.0, -exponent(max(largest(H[k]), noise)))
        noise *= scale
        match, power = 0.0, noise * noise
        for u in range(users):
            y[u] = 0
            for b in range(antennas):
                y[u] += H[k, u, b] * scale * x[k, b]
            match += y[u].real * s[k, u].real + y[u].imag * s[k, u].imag
            power += y[u].real * y[u].real + y[u].imag * y[u].imag
        gain = match / power if power else 0.0
        if gain < 0 and flip:
            for b in range(antennas):
                x[k, b] = -x[k, b]
        elif gain < 0:
            gain = 0.0
        beta[k], mse[k] = abs(gain) * scale, (gain * noise) ** 2
        for u in range(users):
            error = s[k, u] - gain * y[u]
            mse[k] += error.real * error.real + error.imag * error.imag
