"""Seeded groups of users from a pool, which is how public datasets keep their channels."""

import numpy as np

from bb1.channels.arrays.variables import check_bytes
from bb1.channels.draws import integers
from bb1.support.errors import InputError, counted

DEFAULT_GROUPS = 4096


def draw_groups(H: np.ndarray, users: int, groups: int, seed: int, story: list[str]) -> np.ndarray:
    """(groups, users, B) from (N, pool, B). A group is different users, in one realization.

    If H has a single user, its realizations are the pool. Group k does not depend on the number of groups.
    """
    if H.shape[1] == 1:
        H = H.swapaxes(0, 1)
    realizations, listed, antennas = H.shape
    reached = np.flatnonzero(H.any(axis=(0, 2)))
    if len(reached) < listed:
        story.append(f"left out {counted(listed - len(reached), 'user')} whose channel is zero")
    if len(reached) < users:
        raise InputError(f"--pool is {users}, but it has {counted(len(reached), 'user')}: check --axes")
    check_bytes("H, drawn from the pool,", (groups, users, antennas))

    draws = integers(seed, "pool", 0, groups, users + 1, below=1 << 62)
    members = np.empty((groups, users), np.int64)
    for k in range(users):
        # One of those that are left: step over each that is taken, from the lowest up.
        member = draws[:, k + 1] % (len(reached) - k)
        for taken in np.sort(members[:, :k], axis=1).T:
            member += np.where(member >= taken, 1, 0)
        members[:, k] = member
    story.append(f"drew {groups:,} groups of {users} from {len(reached):,} users, with seed {seed}")
    return H[draws[:, :1] % realizations, reached[members]]
