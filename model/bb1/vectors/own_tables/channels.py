"""H, s and N0 beside a team's tables, on which the x of those tables is scored.

The tables make a set without them. So whatever is wrong with them is a warning, and the set has no loss.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from bb1.channels.arrays.choice import find_named
from bb1.channels.arrays.formats import Arrays
from bb1.channels.arrays.variables import Variable, size_text
from bb1.channels.problems import Problems, problems
from bb1.frontend import Prepared, check_users
from bb1.spec.profile import Profile
from bb1.support.errors import InputError, counted
from bb1.vectors.own_tables.arrays import by_vector, vector_axis

_log = logging.getLogger("bb1")
_LEAST_LIKENESS = 0.5  # a coarse factor has about 0.9, and that of another channel about 0


class Beside(NamedTuple):
    given: Problems
    beta: np.ndarray | None  # (N,): the team's own, with `beta = "channel"`


def channels_beside(arrays: Arrays, p: Profile) -> Beside | None:
    """None if the file has none of the three. It raises InputError if they cannot be used."""
    found = {name: find_named(arrays.variables, name) for name in ("H", "s", "N0")}
    H, s, n0 = found.values()
    if H is None or s is None or n0 is None:
        if present := [name for name, variable in found.items() if variable]:
            raise InputError(f"it has {' and '.join(present)}, but not all of H, s and N0")
        return None
    if p.factor == "host" and find_named(arrays.variables, "order") is None:
        raise InputError("it has no `order`, which names each level's column of H, counted from 0")

    count, last = vector_axis(arrays, p)
    users, uneven = divmod(math.prod(s.shape), count)
    if uneven or not users:
        raise InputError(
            f"{s.name} is {size_text(s.shape)}, which is not the symbols of {counted(count, 'vector')}"
        )

    def each_or_shared(variable: Variable, each: tuple[int, ...]) -> np.ndarray:
        given = 1 if math.prod(variable.shape) == math.prod(each) else count
        return np.broadcast_to(by_vector(variable, given, each, last), (count, *each))

    channels = each_or_shared(H, (users, p.antennas))
    given = problems(channels, by_vector(s, count, (users,), last), each_or_shared(n0, ()))
    check_users(p, users)
    variable = find_named(arrays.variables, "beta") if p.beta == "channel" else None
    if variable is None:
        return Beside(given, None)
    beta = each_or_shared(variable, ())
    if not (np.isfinite(beta) & (beta.imag == 0) & (beta.real > 0)).all():
        raise InputError(f"{variable.name} must be real, finite and above 0")
    return Beside(given, np.ascontiguousarray(beta.real))


def warn_of_unlike_tables(given: Problems, prepared: Prepared, p: Profile) -> None:
    """Off the diagonal, R^H R is a multiple of H^H H in tree order, whatever the scale and the loading."""
    peak = abs(given.H).max(axis=(1, 2), keepdims=True)
    H, r = given.H / np.where(peak > 0, peak, 1), prepared.tables.r
    if p.tree == "real":
        H = np.block([[H.real, -H.imag], [H.imag, H.real]])
    H = np.take_along_axis(H, prepared.order[:, None, :], axis=2)
    of_h, of_r = (np.triu(table.conj().transpose(0, 2, 1) @ table, 1) for table in (H, r))
    sizes = np.linalg.norm(of_h, axis=(1, 2)) * np.linalg.norm(of_r, axis=(1, 2))
    if (of_h.conj() * of_r).real.sum() < _LEAST_LIKENESS * sizes.sum():
        _log.warning(
            "R does not look like a factor of H, so the loss may be that of a mix-up. H is users by "
            "antennas, and order[k] is the column of level k%s",
            ", where B + b is the imaginary part of antenna b" if p.tree == "real" else "",
        )
