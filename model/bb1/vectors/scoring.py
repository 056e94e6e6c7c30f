"""The MSE of an engine's x on the unquantized channels that a set was made from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bb1.channels.problems import Problems, evaluate, mse_at, problems
from bb1.frontend import prepare, transmitted
from bb1.precoders.solver import optimum_within
from bb1.spec import code_at, is_exact, levels, result_fields
from bb1.spec.chip_words import to_tree_order
from bb1.spec.port_words import unpack
from bb1.support.errors import InputError
from bb1.vectors.manifest import BETA_FILE, SOURCE_FILES
from bb1.vectors.read import VectorSet, blocks

# Where a profile limits its effort, an exact search may never end.
_OPTIMUM_BUDGET = 1 << 26


class Scores(NamedTuple):
    """An entry for each vector that was scored."""

    vectors: np.ndarray
    mse: np.ndarray
    model_mse: np.ndarray
    optimum_mse: np.ndarray  # or that of the best x known, where `unproven`
    useless_mse: np.ndarray  # of an x from which the users learn nothing: no x has more
    same_as_model: np.ndarray
    same_as_optimum: np.ndarray
    inverted: np.ndarray  # the users receive the negative of their symbols
    unproven: np.ndarray  # the search for the optimum ran out of its budget


def scorable(opened: VectorSet) -> range:
    """The vectors whose channel the set holds."""
    return range(opened.manifest.channel_vectors if opened.manifest.has_channels else 0)


def holds_beta(opened: VectorSet) -> bool:
    """Whether x is scored at its channel's beta. That of a team's tables is known only if they gave it."""
    manifest = opened.manifest
    return manifest.has_beta if manifest.from_tables else opened.profile.beta == "channel"


def score(opened: VectorSet, given: Mapping[int, int]) -> Scores:
    """`given` is the field x by vector. One whose optimum has no error is left out."""
    p, parts = opened.profile, []
    budget = (
        None if is_exact(p) and not opened.manifest.from_tables else max(_OPTIMUM_BUDGET, p.node_budget or 0)
    )
    for block in blocks(opened):
        rows = [k for k in range(len(block.expected)) if block.first + k in given]
        if not rows:
            continue
        vectors = block.first + np.array(rows)
        some = _problems(opened, vectors)
        words = (
            [given[index] for index in vectors.tolist()],
            [unpack(result_fields(p), block.expected[k])["x"] for k in rows],
        )
        # An engine picks the sign from its own words, so the host may not correct it.
        (x, beta, mse), (model_x, _, model_mse) = (
            evaluate(some, _transmitted(opened, each, block.order[rows]), flip=False) for each in words
        )
        useless_mse = energy = (abs(some.s) ** 2).sum(axis=1)
        if (channel_beta := _channel_beta(opened, some, vectors)) is not None:
            mse, model_mse = mse_at(some, x, channel_beta), mse_at(some, model_x, channel_beta)
            useless_mse = np.full(len(rows), np.inf)  # with the factor held, an x can do worse than nothing
        best = optimum_within(some, budget)
        part = Scores(
            vectors,
            mse,
            model_mse,
            np.where(best.budget_hit, np.minimum.reduce([best.mse, model_mse, mse]), best.mse),
            useless_mse,
            (x == model_x).all(axis=1),
            (x == best.x).all(axis=1),
            (beta == 0) & (evaluate(some, -x, flip=False)[1] > 0),
            best.budget_hit,
        )
        usable = (part.optimum_mse > 0) & np.isfinite(energy) & np.isfinite(model_mse)
        parts.append([column[usable] for column in part])
    return Scores(*map(np.concatenate, zip(*parts, strict=True)))


def _channel_beta(opened: VectorSet, some: Problems, vectors: np.ndarray) -> np.ndarray | None:
    """The factor that the tables were made for, where it is the channel's."""
    if opened.manifest.has_beta:
        return _stored(opened, BETA_FILE, vectors)
    return prepare(some, opened.profile, integer=True).beta if holds_beta(opened) else None


def _transmitted(opened: VectorSet, words: list[int], order: np.ndarray) -> np.ndarray:
    p = opened.profile
    if p.factor == "engine":
        words = [to_tree_order(p, x, columns) for x, columns in zip(words, order.tolist(), strict=True)]
    return transmitted(p, np.array([[code_at(p, x, k) for k in range(levels(p))] for x in words]), order)


def _stored(opened: VectorSet, name: str, vectors: np.ndarray) -> np.ndarray:
    try:
        values: np.ndarray = np.load(opened.folder / name, mmap_mode="r")[vectors]
    except (ValueError, IndexError, EOFError) as error:
        raise _unreadable(opened, error) from None
    opened.require_unchanged(name)
    return values


def _unreadable(opened: VectorSet, error: Exception) -> InputError:
    return InputError(f"{opened.folder} is damaged: its channels cannot be read: {error}")


def _problems(opened: VectorSet, vectors: np.ndarray) -> Problems:
    H, s, n0 = (_stored(opened, name, vectors) for name in SOURCE_FILES)
    try:
        some = problems(H, s, n0)
    except InputError as error:
        raise _unreadable(opened, error) from None
    if some.H.shape[2] != opened.profile.antennas:
        raise InputError(f"{opened.folder} is damaged: its channels do not have its profile's antennas")
    return some
