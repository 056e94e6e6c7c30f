"""Print how far the faults close on named and on random profiles: python -m scripts.coverage_figures [COUNT]

Each set is also tried on the faults that are held to be impossible. The status is 1 if it catches one.
"""

import random
import sys
import time
from collections.abc import Iterator

from bb1 import Profile, load_profile
from bb1.faults.catalog.derive import faults
from bb1.faults.directed import default_longest
from bb1.faults.generator.rounds import generate
from bb1.faults.measure import measure
from bb1.vectors.coverage import summarize
from scripts.mutants.profiles import named

NAMES = ("six", "fast-budget40", "fast-budget1000", "fast-wide")


def random_profiles(count: int) -> Iterator[tuple[str, Profile]]:
    dice = random.Random(1)
    for _ in range(count):
        antennas = dice.randint(3, 16)
        limit = dice.choice(
            [{}, {}, {"node_budget": dice.randint(20, 2000)}, {"stack_depth": dice.randint(3, 2 * antennas)}]
        )
        chosen = {
            "antennas": antennas,
            "bound": dice.choice(["projection", "projection", "basic", "eigen"]),
            "r_bits": dice.randint(5, 14),
            "v_bits": dice.randint(5, 14),
            "cost_bits": dice.choice(["full", dice.randint(8, 20), dice.randint(8, 20)]),
            **{key: False for key in ("preprune", "initial_radius", "exact_leaf") if dice.random() < 0.2},
            **limit,
        }
        yield " ".join(f"{key}={value}" for key, value in chosen.items()), load_profile("fast", **chosen)


if __name__ == "__main__":
    count, refuted = int(sys.argv[1]) if sys.argv[1:] else 20, []
    generate(load_profile("fast", antennas=1), 1)  # compile before anything is timed
    for name, p in [*((name, named(name)) for name in NAMES), *random_profiles(count)]:
        start = time.perf_counter(), time.process_time()
        made = generate(p, default_longest(p))
        seconds = f"{time.perf_counter() - start[0]:.1f} s ({time.process_time() - start[1]:.1f} s of CPU)"
        print(f"{name}\n  {len(made.labels)} vectors in {seconds}: {summarize(p, made.changed)}", flush=True)
        catches = zip(faults(p), measure(p, made.tables), strict=True)
        refuted += [f"{name}: {fault.name}" for fault, catch in catches if fault.impossible and catch.fields]
    print(*(f"held to be impossible, but caught: {line}" for line in refuted), sep="\n")
    sys.exit(bool(refuted))
