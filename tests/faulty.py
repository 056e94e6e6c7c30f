"""Run one problem through the model with a fault in it."""

import numpy as np

from bb1.faults.catalog.sites import Injection
from bb1.faults.generator.hill_climb import Efforts, find_catcher
from bb1.faults.model.fixed_steps import Lists, as_records, try_faults
from bb1.faults.model.state import FIELDS, Parts, new_nodes, new_run
from bb1.spec.port_words import RESULT_NAMES, result_fields
from bb1.spec.profile import has_fixed_steps
from bb1.spec.tables import Batch


def both_results(p, tables, injection, steps=10**6):
    """The result with the fault, and the one without it if the fault changed any value."""
    if has_fixed_steps(p):
        return _with_fixed_steps(p, tables, injection)
    runs, fault = new_run(p), Injection(*map(int, injection))
    runs["patience"] = runs["longest"] = steps
    scratch = Parts.of(Batch.blank(p, 3))
    order, fields, state = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1, np.uint64)
    find_catcher(runs, new_nodes(p), fault, Parts.of(tables), order, fields, Efforts(), state, scratch)
    results = []
    for x, *row in runs["results"][0].view(np.uint64).tolist():
        x += sum(word << 64 * place for place, word in enumerate(row[FIELDS - 1 :], 1))
        fields = dict(zip(RESULT_NAMES, [x, *row[: FIELDS - 1]], strict=True))
        results.append({name: fields[name] for name in result_fields(p)})
    return results


def _with_fixed_steps(p, tables, injection):
    lists, only = Lists.of(p), np.zeros(1, np.int64)
    (changed,) = try_faults(new_run(p), lists, Parts.of(tables), 0, as_records([injection]), only)
    results = []
    for leaf in (lists.faulty if changed else lists.sound)[0, 0], lists.sound[0, 0]:
        x = int.from_bytes(leaf["x"].astype("<i8").tobytes(), "little")
        results.append({name: x if name == "x" else int(leaf[name]) for name in result_fields(p)})
    return results
