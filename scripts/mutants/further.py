"""Further directed vectors: the generator's finds with other seeds, their neighbours, and the recipes'."""

import numpy as np

from bb1 import Profile
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.problems import Rng, images
from bb1.faults.generator.rounds import generate
from bb1.faults.generator.starts import drawn
from bb1.faults.generator.variation import vary
from bb1.faults.model.state import Parts, new_run
from bb1.spec.tables import Batch

_MOST_NODES = 300


def further_vectors(p: Profile, count: int, seed: int) -> Batch:
    def short(tables: Batch) -> Batch:
        return tables.take(counts(p, tables, _MOST_NODES + 1)["nodes"] <= _MOST_NODES)

    found = short(generate(p, _MOST_NODES, seed).tables)
    parts, rng = [found, images(p, found)], Rng(seed + 1)
    runs, state, size = new_run(p), np.array([seed], np.uint64), len(found.v)
    while sum(len(part.v) for part in parts) < count:
        varied = Batch.joined([found, found])
        for k in range(size):
            vary(runs, state, Parts.of(varied), k, size + k)
        parts += [short(varied.take(slice(size, None))), short(drawn(p, rng, 12))]
    return Batch.joined(parts).take(slice(count))
