"""The words that the model expects of an engine."""

from typing import NamedTuple

import numpy as np

from bb1.kernels import Outcomes, search_all
from bb1.spec.port_words import engine_cycles, pack, result_fields
from bb1.spec.profile import Profile
from bb1.spec.tables import Batch


class Golden(NamedTuple):
    outcomes: Outcomes
    results: list[int]
    cycles: np.ndarray


def golden(p: Profile, tables: Batch, jobs: int | None) -> Golden:
    outcomes, fields = search_all(tables, p, jobs), result_fields(p)
    results = [pack(fields, outcome._asdict()) for outcome in outcomes.listed()]
    return Golden(outcomes, results, engine_cycles(p, outcomes.fields()["steps"]))
