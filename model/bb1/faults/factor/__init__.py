"""The faults of the factorization on chip, and directed channels that catch them."""

from typing import NamedTuple

import numpy as np

from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile, has_a, inputs
from bb1.spec.word_format import Word


class DirectedChannels(NamedTuple):
    channels: Channels
    labels: list[str]  # what each is for. The most valuable come first


def directed_channels(p: Profile) -> DirectedChannels:
    h, shape, rng = Word(p.h_bits, signed=True), (p.antennas, inputs(p)), np.random.default_rng(0)
    drawn = rng.integers(h.lowest, h.highest + 1, shape)
    matrices = {
        "random words": drawn,
        "a zero channel": np.zeros(shape, np.int64),
        "equal columns": drawn[[0] * p.antennas],
        "the most negative word": np.full(shape, h.lowest),
    }
    top_gain = 0 if has_a(p) else Word(p.gain_bits).highest
    scalars = {
        "of 0": (0, top_gain),
        "of 1": (1, 0),
        "at its largest": (Word(2 * p.h_bits).highest, top_gain),
    }
    listed = {
        f"{name}, with a d {size}": (matrix, *words)
        for name, matrix in matrices.items()
        for size, words in scalars.items()
    }
    columns = (np.array(words, np.int64) for words in zip(*listed.values(), strict=True))
    return DirectedChannels(Channels(*columns), list(listed))
