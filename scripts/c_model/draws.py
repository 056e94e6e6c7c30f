"""Seeded profiles of every kind whose searches are short, and problems for them."""

import contextlib
import random

import numpy as np

import bb1
from bb1.channels.scenario import Scenario
from bb1.frontend import Prepared, derive_eigen_words, prepare
from bb1.spec.chip_words import Channels
from bb1.spec.profile import LARGEST_PART, MAX_FACTOR_USERS, Profile, branches, inputs, levels
from bb1.spec.signal_widths import largest_shift, widths
from bb1.spec.tables import Batch
from bb1.spec.word_format import OVERFLOWS, ROUNDINGS
from bb1.vectors.golden import as_given, factored


def profile(rng: random.Random) -> Profile:
    while True:
        with contextlib.suppress(bb1.InputError):
            return _with_inner_words(rng, bb1.load_profile(**_settings(rng)))


def _settings(rng: random.Random) -> dict[str, object]:
    tree, bound = rng.choice(
        [*[("real", "projection")] * 2, *(("complex", b) for b in ("basic", "eigen", "projection"))]
    )
    large = rng.random() < 0.3
    most = (128 if tree == "real" else 32) if large else 6
    widest = rng.random() < 0.2
    chosen: dict[str, object] = {
        "tree": tree,
        "bound": bound,
        "antennas": rng.choice([most, rng.randint(1, most), rng.randint(1, min(most, 12))]),
        "t_frac": rng.randint(0, 12),
        "cost_bits": rng.choice([None, rng.randint(2, 20), rng.randint(2, 64)]),
        "v_rounding": rng.choice(ROUNDINGS),
        "v_overflow": rng.choice(OVERFLOWS),
        **{f"{name}_bits": 18 if widest else rng.randint(3, 18) for name in ("r", "v", "t", "lambda", "m")},
        **{name: rng.random() < 0.7 for name in ("initial_radius", "preprune", "exact_leaf")},
    }
    if rng.random() < 0.25:
        chosen["k_best"] = rng.randint(1, 8 if large else 60)
    else:
        chosen["stack_depth"] = rng.choice([None, rng.randint(1, 12)])
        chosen["node_budget"] = rng.randint(1, 2000) if large or rng.random() < 0.2 else None
    if rng.random() < 0.35:
        chosen |= {
            "mrt": "engine",
            "users": rng.choice([1, 2, 3, 4, 32]),
            "s_bits": rng.choice([2, 3, 4, 18]),
        }
    if tree == "real" and rng.random() < 0.6:
        chosen |= {"beta": "channel", "modulation": rng.choice(list(LARGEST_PART))}
        if rng.random() < 0.4:
            chosen |= {"k_best": rng.randint(1, 9), "stack_depth": None, "node_budget": None}
    if tree == "real" and rng.random() < 0.4:
        chosen |= _factorizer(rng, widest)
    return chosen


def _factorizer(rng: random.Random, widest: bool) -> dict[str, object]:
    return {
        "factor": "engine",
        "mrt": "engine",
        "v_overflow": "saturate",
        "users": rng.choice([1, 2, 3, 4, MAX_FACTOR_USERS]),
        "s_bits": rng.choice([2, 3, 4, 18]),
        "sorted_qr": rng.random() < 0.8,
        "root_bits": 12 if widest else rng.randint(3, 12),
        "root_rounding": rng.choice(["floor", "half_up"]),
        **{f"{name}_bits": 18 if widest else rng.randint(3, 18) for name in ("h", "p", "gain")},
        **{f"{name}_rounding": rng.choice(ROUNDINGS) for name in ("p", "r", "m")},
    }


def _with_inner_words(rng: random.Random, p: Profile) -> Profile:
    if rng.random() < 0.6:
        return p
    exact_rows = p.bound == "eigen"
    if not exact_rows:
        p = bb1.load_profile(p, y_drop=rng.randrange(p.r_bits), y_rounding=rng.choice(ROUNDINGS))
    for name in "na" if exact_rows else "yna":
        bits = max(2, getattr(widths(p), name).bits - rng.randint(0, 8))
        p = bb1.load_profile(p, **{f"{name}_bits": rng.choice([None, bits])})
    return p


def from_channels(p: Profile, count: int, seed: int, snr_db: float = 10) -> Prepared:
    scenario = Scenario(p.users or 3, p.antennas, seed=seed, snr_db=snr_db, modulation=p.modulation)
    return prepare(scenario.problems(0, count), p, integer=True)


def from_words(p: Profile, count: int, seed: int) -> Prepared:
    """Legal words that no channel gives: anywhere, at the ends of their range, or so small that costs tie."""
    rng, B, tables = np.random.default_rng(seed), levels(p), Batch.blank(p, count)

    def words(bits: int, *shape: int) -> np.ndarray:
        top, kind = 1 << (bits - 1), rng.integers(3, size=(count, *[1] * len(shape), 1))
        anywhere = rng.integers(-top, top, (count, *shape, 2))
        parts = np.choose(kind, [anywhere, np.where(anywhere < 0, -top, top - 1), anywhere % 3 - 1])
        return parts[..., 0] if p.tree == "real" else parts @ [1, 1j]

    def unsigned(bits: int) -> np.ndarray:
        """Of any length, often the whole, and at times all ones."""
        top = 1 << np.where(rng.random(count) < 0.3, bits, rng.integers(bits + 1, size=count))
        return np.where(rng.random(count) < 0.2, top - 1, rng.integers(top))

    if p.factor == "engine":
        gain = unsigned(p.gain_bits if p.beta == "channel" else 0)
        channels = Channels(words(p.h_bits, p.antennas, inputs(p)), unsigned(2 * p.h_bits), gain)
        return factored(p, channels, words(p.s_bits, inputs(p)))

    tables.r[:] = np.triu(words(p.r_bits, B, B), 1)
    tables.r[:, range(B), range(B)] = np.clip(abs(words(p.r_bits, B).real), 1, (1 << (p.r_bits - 1)) - 1)
    tables.v[:], tables.start[:] = words(p.v_bits, B), rng.integers(branches(p), size=(count, B))
    if p.mrt == "engine":
        tables.m[:], tables.s[:] = words(p.m_bits, B, inputs(p)), words(p.s_bits, inputs(p))
        largest = abs((tables.m * tables.s[:, None]).sum(axis=2)).max(axis=1)
        filling = np.frexp(largest)[1] + 1 - p.v_bits
        tables.shift[:, 0] = np.clip(filling + rng.integers(-2, 3, count), 0, largest_shift(p))
    tables.form_v(p)
    derive_eigen_words(tables, p)
    return as_given(p, tables)
