"""Run one problem through the model with a fault in it."""

import numpy as np

from bb1.faults.catalog.sites import Strike
from bb1.faults.generator.hill_climb import hunt
from bb1.faults.generator.variation import Parts
from bb1.faults.model.operations import FIELDS
from bb1.faults.model.search import new_nodes, new_run
from bb1.spec.port_words import result_fields
from bb1.spec.tables import Batch


def both_results(p, tables, strike, steps=10**6):
    """The result with the fault, and the one without it if the fault changed any value."""
    runs, strike = new_run(p), Strike(*map(int, strike))
    runs["patience"] = runs["longest"] = steps
    own = Parts.of(Batch.blank(p, 3))
    order, fields, state = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, np.uint64)
    hunt(runs, new_nodes(p), strike, Parts.of(tables), order, fields, (0, 0, 0), state, own)
    results = []
    for x, *row in runs["results"][0].view(np.uint64).tolist():
        x += sum(word << 64 * place for place, word in enumerate(row[FIELDS - 1 :], 1))
        results.append(dict(zip(result_fields(p), [x, *row[: FIELDS - 1]], strict=False)))
    return results
