"""Further directed vectors: the generator's finds with other seeds, their neighbours, and the recipes'."""

import numpy as np

from bb1 import Profile
from bb1.faults.generator.long_searches import counts
from bb1.faults.generator.problems import Rng, images
from bb1.faults.generator.rounds import generate
from bb1.faults.generator.starts import drawn
from bb1.faults.generator.variation import vary
from bb1.faults.model.state import Parts, new_run
from bb1.spec.chip_words import Channels
from bb1.spec.profile import has_a, inputs, levels
from bb1.spec.signal_widths import largest_shift
from bb1.spec.tables import Batch

_MOST_NODES = 300
_SYMBOLS_PER_CHANNEL = 8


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


def further_fixed_vectors(p: Profile, count: int, seed: int) -> Batch:
    """For a search of fixed steps: the generator's finds with another seed, and words of any size at random.

    Each channel has several vectors, because loading it takes an engine far longer than they do.
    """
    rng, found = np.random.default_rng(seed), generate(p, _MOST_NODES, seed).tables
    size, each = levels(p), _SYMBOLS_PER_CHANNEL
    random = Batch.blank(p, max(0, -(-count // each) - len(found.v)))

    def words(table: np.ndarray, bits: int) -> np.ndarray:
        """Uniform, and then shrunk by a power of two that each problem draws."""
        shrunk = rng.choice([0, 0, 1, 2, 3, bits - 2], (len(table),) + (1,) * (table.ndim - 1))
        return rng.integers(-(1 << (bits - 1)), 1 << (bits - 1), table.shape) >> np.minimum(shrunk, bits - 1)

    r, diagonal = words(random.r, p.r_bits), np.arange(size)
    random.r[:] = np.triu(r, 1)
    random.r[:, diagonal, diagonal] = np.clip(abs(r[:, diagonal, diagonal]), 1, (1 << (p.r_bits - 1)) - 1)
    random.m[:] = words(random.m, p.m_bits)
    random.shift[:] = rng.integers(0, rng.choice([4, largest_shift(p) + 1], random.shift.shape))
    random.shift[:] = np.minimum(random.shift, largest_shift(p))

    channels = Batch.joined([found, random])
    tables = channels.take(np.repeat(np.arange(len(channels.v)), each)[:count])
    redrawn = np.arange(count) % each > 0
    redrawn[each * len(found.v) :] = True
    tables.s[redrawn] = rng.integers(-(1 << (p.s_bits - 1)), 1 << (p.s_bits - 1), tables.s[redrawn].shape)
    tables.form_v(p)
    return tables


def further_chip_vectors(p: Profile, count: int, seed: int) -> tuple[Channels, np.ndarray]:
    """A whole chip's words, of any size at random, on channels of one vector up to several."""
    rng = np.random.default_rng(seed)

    def words(bits: int, signed: bool, *shape: int) -> np.ndarray:
        """Uniform, and in every other problem shrunk by a power of two."""
        shrunk = rng.integers(-bits, bits, (count,) + (1,) * len(shape)).clip(0)
        lowest = -(1 << (bits - 1)) if signed else 0
        return rng.integers(lowest, lowest + (1 << bits), (count, *shape)) >> shrunk

    gain = np.zeros(count, np.int64) if has_a(p) else words(p.gain_bits, False)
    channels = Channels(words(p.h_bits, True, p.antennas, inputs(p)), words(2 * p.h_bits, False), gain)
    lengths = rng.integers(1, _SYMBOLS_PER_CHANNEL, count, endpoint=True)
    return channels.take(np.repeat(np.arange(count), lengths)[:count]), words(p.s_bits, True, inputs(p))
