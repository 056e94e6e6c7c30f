"""What the readable model gives for words that a set does not hold, or holds no steps for."""

import functools
from typing import NamedTuple

import numpy as np

from bb1.spec import (
    Factors,
    Outcome,
    Profile,
    Tables,
    channel_length,
    factorize,
    result_fields,
    search,
    search_batch,
    tables_of,
    to_antenna_order,
    unpack_channels,
    unpack_chip_stimulus,
)

Words = tuple[int, ...]


class Modelled(NamedTuple):
    tables: Tables
    outcome: Outcome  # of the search
    result: dict[str, int]  # at the ports
    order: list[int] | None  # if the chip chooses it


@functools.lru_cache(maxsize=512)  # the repeats send the same channels again and again
def factors_of(p: Profile, channel: Words) -> Factors:
    return factorize(p, unpack_channels(p, np.array([channel], np.uint64)).integers(0))


def modelled(p: Profile, stimulus: Words, most_steps: int) -> Modelled | None:
    """None if the search is longer than that."""
    found = factors_of(p, stimulus[: channel_length(p)]) if p.factor == "engine" else None
    if found:
        _, symbols = unpack_chip_stimulus(p, np.array([stimulus], np.uint64))
        tables = search_batch(p, found, symbols[0]).integers(0)
    else:
        tables = tables_of(p, stimulus)
    if not (outcome := _outcome_within(p, tables, most_steps)):
        return None
    of_chip = (
        {"x": to_antenna_order(p, outcome.x, found.order), "imprecise": found.imprecise} if found else {}
    )
    result = {
        name: int(of_chip[name] if name in of_chip else getattr(outcome, name)) for name in result_fields(p)
    }
    return Modelled(tables, outcome, result, found.order if found else None)


def _outcome_within(p: Profile, tables: Tables, most_steps: int) -> Outcome | None:
    steps = search(p, tables)
    try:
        for _ in range(most_steps):
            next(steps)
    except StopIteration as end:
        outcome: Outcome = end.value
        return outcome
    return None
