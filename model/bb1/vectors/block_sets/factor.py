"""factor: from the chip's channel frame to the search's, with the column order and the flag."""

import functools
import random

import numpy as np

from bb1.spec import chip_words, port_words
from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile
from bb1.support.errors import InputError
from bb1.vectors.block_sets.block import Corners, Model, Port, Values
from bb1.vectors.chip import factor_word_name


def lacks(p: Profile) -> str:
    if p.factor == "engine":
        return ""
    return "the host factors. Give --set factor=engine, with a profile such as stream or realtime"


def inputs(p: Profile) -> list[Port]:
    word, length = port_words.stimulus_word(p), port_words.channel_length(p)
    return [Port("frame", word, length, word_name=functools.partial(port_words.word_name, p))]


def outputs(p: Profile) -> list[Port]:
    word, length = chip_words.factor_word(p), chip_words.factor_length(p)
    return [Port("frame", word, length, word_name=functools.partial(factor_word_name, p))]


def model(p: Profile) -> Model:
    from bb1.kernels.factor import factor_all  # a set is read without the compiler

    def respond(given: Values) -> Values | None:
        try:
            channels = chip_words.unpack_channels(p, np.array([given["frame"]], np.uint64))
        except InputError:
            return None
        found = factor_all(p, channels)
        return {"frame": chip_words.pack_factors(p, found.tables, found.order, found.imprecise)[0].tolist()}

    return respond


def frames(p: Profile, channels: Channels) -> list[Values]:
    return [{"frame": frame} for frame in chip_words.pack_channels(p, channels).tolist()]


def corners(p: Profile, rng: random.Random) -> Corners:
    """They are the same for every seed."""
    from bb1.faults.factor import directed_channels

    made = directed_channels(p)
    yield from zip(made.labels, frames(p, made.channels), strict=True)
