"""Between the whole chip's words and its search's tables, for profiles with `factor = "engine"`."""

import numpy as np

from bb1.spec.chip_words import factor_length, factor_sections, unpack_chip_stimulus
from bb1.spec.port_words import (
    SYMBOLS_HEADER,
    channel_length,
    stimulus_word,
    unpack_stimulus,
    word_name,
)
from bb1.spec.profile import Profile, search_profile
from bb1.spec.tables import Batch
from bb1.support.errors import InputError
from bb1.vectors.hexfile import Reader


def factor_word_name(p: Profile, index: int) -> str:
    """A word of the factorizer's frame, such as R[1][2]."""
    order = factor_sections(p)["order"]
    if index < order.start:
        return word_name(search_profile(p), index)
    return f"order[{index - order.start}]" if index < order.stop else "the flag imprecise"


def stored_factors(p: Profile, reader: Reader, channels: np.ndarray, total: int) -> np.ndarray:
    """From a fresh reader of factors.hex: the frame of each of these ascending channels."""
    first, last, length = int(channels[0]), int(channels[-1]), factor_length(p)
    reader.start_at(first * length, max(total, last + 1) * length)
    frames = reader.array((last + 1 - first) * length).reshape(-1, length)
    if last + 1 == total:
        reader.end()
    return frames[channels - first]


def search_tables(p: Profile, stimulus: np.ndarray, factors: np.ndarray, first: int) -> Batch:
    """What the search takes: the channel frame that the factorizer sent, and the chip's symbols."""
    search = search_profile(p)
    try:
        _, s = unpack_chip_stimulus(p, stimulus, first)
    except InputError as error:
        raise InputError(f"stimulus.hex: {error}") from None
    symbols = np.column_stack([np.full(len(s), SYMBOLS_HEADER), s & stimulus_word(search).mask])
    words = np.hstack([factors[:, : channel_length(search)], symbols.astype(np.uint64)])
    try:
        return unpack_stimulus(search, words, first)
    except InputError as error:
        raise InputError(f"factors.hex: {error}") from None
