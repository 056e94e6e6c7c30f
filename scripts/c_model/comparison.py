"""The C model's words against the compiled model's."""

import collections
import ctypes
import random
import sys

from bb1.frontend import Prepared
from bb1.spec.chip_words import pack_factors
from bb1.spec.port_words import channel_length, stimulus_length
from bb1.spec.profile import Profile, search_profile, to_toml
from bb1.vectors.golden import golden
from scripts.c_model import draws
from scripts.c_model.binding import Model

_WORDS_PER_PROFILE = 400_000
FLAGS = ("stack_overflow", "budget_hit", "saturated")


def compare(library: ctypes.CDLL, p: Profile, given: Prepared) -> dict[str, int]:
    """Every result word and cycle count. Returns the totals of the problems, their nodes and their flags."""
    stimulus, expected = given.stimulus(p), golden(p, given, jobs=1)
    found = Model(library, p).search_all(stimulus)
    words = [int.from_bytes(word.tobytes(), "little") for word in found["word"]]
    for k, (word, cycles) in enumerate(zip(words, found["cycles"].tolist(), strict=True)):
        if (word, cycles) != (expected.results[k], expected.cycles[k]):
            sys.exit(
                f"FAIL: C gives {word:#x} in {cycles} cycles, and the compiled model "
                f"{expected.results[k]:#x} in {expected.cycles[k]}\n"
                f"{to_toml(p)}stimulus = {stimulus[k].tolist()}"
            )
    totals = {"problems": len(found), **{name: int(found[name].sum()) for name in ("nodes", *FLAGS)}}
    return totals | (_compare_factors(library, p, given) if p.factor == "engine" else {})


def _compare_factors(library: ctypes.CDLL, p: Profile, given: Prepared) -> dict[str, int]:
    """A result word shows few of the bits of R and M, so the factorizer's frames are compared too."""
    model, frames = Model(library, p), pack_factors(p, given.tables, given.order, given.imprecise)
    for channel, frame in zip(given.stimulus(p)[:, : channel_length(p)].tolist(), frames, strict=True):
        model.load_channel(channel)
        if model.factor_frame() != frame.tolist():
            sys.exit(f"FAIL: C and the compiled model factor differently\n{to_toml(p)}channel = {channel}")
    return {"factored": len(frames), "imprecise": int(given.imprecise.sum())}


def long_run(library: ctypes.CDLL, problems: int, seed: int, each: int = 500) -> dict[str, int]:
    """Random profiles, with at most `each` problems for one. Returns the totals."""
    rng, totals = random.Random(seed), collections.Counter[str]()
    while left := problems - totals["problems"]:
        p = draws.profile(rng)
        count = min(left, each, _WORDS_PER_PROFILE // stimulus_length(search_profile(p)))
        draw = rng.choice([draws.from_channels, draws.from_words])
        totals.update(compare(library, p, draw(p, count, rng.getrandbits(31))), profiles=1)
    return totals
