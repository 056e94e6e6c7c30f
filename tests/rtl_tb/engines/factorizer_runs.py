"""The factorizer against its sets and its cycle model. `make factorizer` runs what is too slow for the tests.

Give `large` or `random` to run only that half.
"""

import random
import sys
import tempfile
from pathlib import Path

from bb1 import load_profile
from bb1.channels import Scenario
from bb1.spec.profile import choices
from bb1.vectors import open_set, write_block_set
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.engines.factorizer.cycles import timing
from bb1_tb.runner.verdict import simulate

# Antennas, users, and how many vectors.
LARGE = [(12, 3, None), (32, 4, 40), (64, 8, 10), (128, 16, 7)]
RANDOM_PROFILES, RANDOM_VECTORS = 30, 14


def chip(name="realtime", **settings):
    return load_profile(name, factor="engine", **settings)


def make_set(p, folder, directed=True):
    """One drawn channel and then the directed ones, of which the first six are the plain corners."""
    source = Scenario(p.users, p.antennas, modulation=p.modulation)
    write_block_set(folder / "set", p, "factor", source, 1 if directed else 3, origin={}, directed=directed)
    return open_set(folder / "set")


def run(opened, vectors, simulator, **options):
    """Raises at the first word or step that differs from the specification's."""
    dut, only = reference_block(opened.profile, "factor"), range(vectors) if vectors else None
    return simulate(opened, dut, simulator=simulator, only=only, **options)


def check_at_full_rate(opened, vectors, simulator, **options):
    rate = run(opened, vectors, simulator, full_rate=True, **options).verdict.rate.channel
    model = timing(opened.profile)
    assert (tuple(rate.phases), rate.period) == (model, sum(model))


def random_settings(seed):
    """Few antennas, and any words. Half of the widths are the least or the most."""
    rng = random.Random(seed)
    widths = ("h_bits", "p_bits", "gain_bits", "r_bits", "m_bits", "v_bits")
    roundings = ("p_rounding", "root_rounding", "r_rounding", "m_rounding")
    return {
        "antennas": rng.randint(1, 5),
        "users": rng.randint(1, rng.choice([3, 3, 16])),
        "sorted_qr": rng.random() < 0.8,
        "root_bits": rng.randint(3, 12),
        "s_bits": rng.choice([4, 7, 18]),
        "y_drop": 0,
        **{key: rng.choice([3, 18, rng.randint(4, 17), rng.randint(4, 17)]) for key in widths},
        **{key: rng.choice(choices(key)) for key in ("beta", "modulation", *roundings)},
    }


def main(halves):
    runs = {
        "large": [({"antennas": b, "users": u}, vectors, "verilator") for b, u, vectors in LARGE],
        "random": [(random_settings(seed), RANDOM_VECTORS, "icarus") for seed in range(RANDOM_PROFILES)],
    }
    for half in halves or runs:
        for settings, vectors, simulator in runs[half]:
            with tempfile.TemporaryDirectory() as folder:
                opened = make_set(chip(**settings), Path(folder))
                check_at_full_rate(opened, vectors, simulator, build_dir=Path(folder, "build"))
            print(f"PASS {settings}: {sum(timing(opened.profile))} cycles a channel", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
