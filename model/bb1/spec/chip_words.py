"""With `factor = "engine"`: the words that the whole chip takes and gives, and those of its factorizer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bb1.spec.factor import Channel, Factors, FactorStep, factor
from bb1.spec.port_words import (
    CHANNEL_HEADER,
    SYMBOLS_HEADER,
    channel_length,
    check_header,
    half_bits,
    pack_stimulus,
    section_values,
    sections,
    stimulus_length,
    stimulus_word,
    unpack_stimulus,
)
from bb1.spec.profile import Profile, has_a, inputs, levels, search_profile
from bb1.spec.signal_widths import widths
from bb1.spec.tables import Batch, Tables
from bb1.spec.word_format import Word
from bb1.support.errors import InputError


class Channels(NamedTuple):
    """N times a `Channel`, as int64."""

    h: np.ndarray  # (N, B, 2U)
    d: np.ndarray  # (N,)
    gain: np.ndarray  # (N,)

    @staticmethod
    def of(listed: Sequence[Channel]) -> "Channels":
        return Channels(*(np.array(words, np.int64) for words in zip(*listed, strict=True)))

    @staticmethod
    def joined(parts: "list[Channels]") -> "Channels":
        return Channels(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, which: slice | np.ndarray | list[int]) -> "Channels":
        return Channels(*(words[which] for words in self))

    def integers(self, index: int) -> Channel:
        return Channel(self.h[index].tolist(), int(self.d[index]), int(self.gain[index]))


def pack_channels(p: Profile, channels: Channels) -> np.ndarray:
    """The chip's channel frames: (N, `channel_length`) uint64."""
    count, low_half = len(channels.d), Word(p.h_bits).mask
    parts = [
        np.full((count, 1), CHANNEL_HEADER),
        np.column_stack([channels.d & low_half, channels.d >> p.h_bits]),
        *([] if has_a(p) else [channels.gain[:, None]]),
        channels.h.reshape(count, p.antennas * inputs(p)) & stimulus_word(p).mask,
    ]
    return np.concatenate(parts, axis=1).astype(np.uint64)


def unpack_channels(p: Profile, words: np.ndarray, first: int | None = 0) -> Channels:
    """Of channel frames, or of whole problems. A word outside its format is refused."""
    check_header(p, words, "channel", first)
    low, high = section_values(p, words, "d", Word(p.h_bits), first).T
    gain = section_values(p, words, "gain", Word(p.gain_bits), first).sum(axis=1)
    h = section_values(p, words, "h", Word(p.h_bits, signed=True), first)
    return Channels(h.reshape(len(words), p.antennas, inputs(p)), (high << p.h_bits) | low, gain)


def pack_chip_stimulus(p: Profile, channels: Channels, s: np.ndarray) -> np.ndarray:
    """(N, `stimulus_length`) uint64: each problem's channel frame, and then its frame of symbols."""
    symbols = np.column_stack([np.full(len(s), SYMBOLS_HEADER), s.astype(np.int64) & stimulus_word(p).mask])
    return np.concatenate([pack_channels(p, channels), symbols.astype(np.uint64)], axis=1)


def unpack_chip_stimulus(p: Profile, words: np.ndarray, first: int | None = 0) -> tuple[Channels, np.ndarray]:
    channels = unpack_channels(p, words, first)
    check_header(p, words, "symbols", first)
    return channels, section_values(p, words, "s", Word(p.s_bits, signed=True), first)


def factor_sections(p: Profile) -> dict[str, slice]:
    """The frame that the factorizer sends: the search's channel frame, the order and the flag."""
    search, end = search_profile(p), channel_length(search_profile(p))
    frame = {name: sections(search)[name] for name in ("channel", "shift", "r", "m")}
    flag = end + levels(p)
    return frame | {"order": slice(end, flag), "imprecise": slice(flag, flag + 1)}


def factor_length(p: Profile) -> int:
    return factor_sections(p)["imprecise"].stop


def factor_word(p: Profile) -> Word:
    return Word(max(half_bits(search_profile(p)), widths(p).level.bits))


def pack_factors(p: Profile, tables: Batch, order: np.ndarray, imprecise: np.ndarray) -> np.ndarray:
    """(N, `factor_length`) uint64. The search's words are zero-extended, where the order needs more bits."""
    search = search_profile(p)
    frame = pack_stimulus(search, tables)[:, : channel_length(search)]
    return np.column_stack([frame, order.astype(np.uint64), imprecise.astype(np.uint64)])


def search_batch(p: Profile, found: Factors, s: Sequence[int] | None = None) -> Batch:
    """The search's tables for one problem."""
    tables = Batch.blank(p, 1)
    tables.r[0], tables.m[0], tables.shift[0] = found.r, found.m, found.shift
    if s is not None:
        tables.s[0] = s
        tables.form_v(p)
    return tables


def factor_frame(p: Profile, found: Factors) -> list[int]:
    order, imprecise = np.array([found.order]), np.array([found.imprecise])
    return pack_factors(p, search_batch(p, found), order, imprecise)[0].tolist()


def step_values(step: FactorStep) -> dict[str, int]:
    """A step under the names of `step_fields`."""
    return {
        "column": step.column,
        **{f"q{row}": word for row, word in enumerate(step.q)},
        "square": step.square,
        "inverse": step.inverse,
        **{f"c{row}": word for row, word in enumerate(step.c)},
    }


def antenna_bit(p: Profile, column: int) -> int:
    """The bit of the chip's x for a column of A: 2b for antenna b's real part, and 2b + 1 for the other."""
    return (2 * (column % p.antennas)) + (column // p.antennas)


def to_antenna_order(p: Profile, x: int, order: Sequence[int]) -> int:
    return sum(((x >> level) & 1) << antenna_bit(p, column) for level, column in enumerate(order))


def to_tree_order(p: Profile, x: int, order: Sequence[int]) -> int:
    return sum(((x >> antenna_bit(p, column)) & 1) << level for level, column in enumerate(order))


def tables_of(p: Profile, stimulus: Sequence[int]) -> Tables:
    """The tables that the search takes, from one problem's stimulus words."""
    length, word = stimulus_length(p), stimulus_word(p)
    if len(stimulus) != length:
        raise InputError(f"a problem of this profile has {length} stimulus words, not {len(stimulus)}")
    for place, value in enumerate(stimulus):
        if not isinstance(value, int | np.integer) or not 0 <= value <= word.highest:
            raise InputError(f"stimulus word {place} is {value!r}, which is no integer of {word}")
    words = np.array([stimulus], np.uint64)
    if p.factor == "host":
        return unpack_stimulus(p, words).integers(0)
    channels, s = unpack_chip_stimulus(p, words)
    return search_batch(p, factor(p, channels.integers(0)), s[0]).integers(0)
