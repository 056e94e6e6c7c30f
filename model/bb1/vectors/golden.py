"""The words that the model expects of an engine."""

from typing import NamedTuple

import numpy as np

from bb1.frontend import Prepared
from bb1.kernels import Outcomes, search_all
from bb1.kernels.factor import factor_all
from bb1.spec.chip_words import Channels, to_antenna_order
from bb1.spec.port_words import engine_cycles, pack, result_fields
from bb1.spec.profile import Profile, levels
from bb1.spec.tables import Batch


class Golden(NamedTuple):
    outcomes: Outcomes  # the search's, in tree order
    results: list[int]
    cycles: np.ndarray


def golden(p: Profile, given: Prepared, jobs: int | None) -> Golden:
    outcomes, fields = search_all(given.tables, p, jobs), result_fields(p)
    values = [outcome._asdict() for outcome in outcomes.listed()]
    if given.imprecise is not None:
        for one, order, flag in zip(values, given.order.tolist(), given.imprecise, strict=True):
            one.update(x=to_antenna_order(p, one["x"], order), imprecise=int(flag))
    results = [pack(fields, one) for one in values]
    return Golden(outcomes, results, engine_cycles(p, outcomes.fields()["steps"]))


def as_given(p: Profile, tables: Batch, order: np.ndarray | None = None) -> Prepared:
    """Tables that come from no channel: their levels are in order, and they have no fraction bits."""
    count = len(tables.r)
    order = np.tile(np.arange(levels(p)), (count, 1)) if order is None else order
    return Prepared(tables, order, np.zeros((count, 2), np.int64), np.zeros((count, 3), np.int64))


def factored(p: Profile, channels: Channels, s: np.ndarray) -> Prepared:
    """What a chip makes of its words. They come from no channel, so they have no fraction bits."""
    found = factor_all(p, channels)
    found.tables.s[:] = s
    found.tables.form_v(p)
    return as_given(p, found.tables, found.order)._replace(sent=channels, imprecise=found.imprecise)
