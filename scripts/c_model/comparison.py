"""The C model's words against the compiled model's."""

import collections
import ctypes
import random
import sys

from bb1.spec.port_words import pack_stimulus, stimulus_length
from bb1.spec.profile import Profile, to_toml
from bb1.spec.tables import Batch
from bb1.vectors.golden import golden
from scripts.c_model import draws
from scripts.c_model.binding import Model

_WORDS_PER_PROFILE = 400_000
FLAGS = ("stack_overflow", "budget_hit", "saturated")


def compare(library: ctypes.CDLL, p: Profile, tables: Batch) -> dict[str, int]:
    """Every result word and cycle count. Returns the totals of the problems, their nodes and their flags."""
    stimulus, expected = pack_stimulus(p, tables), golden(p, tables, jobs=1)
    found = Model(library, p).search_all(stimulus)
    words = [int.from_bytes(word.tobytes(), "little") for word in found["word"]]
    for k, (word, cycles) in enumerate(zip(words, found["cycles"].tolist(), strict=True)):
        if (word, cycles) != (expected.results[k], expected.cycles[k]):
            sys.exit(
                f"FAIL: C gives {word:#x} in {cycles} cycles, and the compiled model "
                f"{expected.results[k]:#x} in {expected.cycles[k]}\n"
                f"{to_toml(p)}stimulus = {stimulus[k].tolist()}"
            )
    return {"problems": len(found), **{name: int(found[name].sum()) for name in ("nodes", *FLAGS)}}


def long_run(library: ctypes.CDLL, problems: int, seed: int, each: int = 500) -> dict[str, int]:
    """Random profiles, with at most `each` problems for one. Returns the totals."""
    rng, totals = random.Random(seed), collections.Counter[str]()
    while left := problems - totals["problems"]:
        p = draws.profile(rng)
        count = min(left, each, _WORDS_PER_PROFILE // stimulus_length(p))
        draw = rng.choice([draws.from_channels, draws.from_words])
        totals.update(compare(library, p, draw(p, count, rng.getrandbits(31))), profiles=1)
    return totals
