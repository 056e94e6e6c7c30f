"""Channels that may catch a fault. They are made in integers, by a generator whose stream NumPy keeps."""

from collections.abc import Callable

import numpy as np
from numpy.random import RandomState

from bb1.faults.factor.model import extremes_of
from bb1.faults.factor.sites import Site
from bb1.kernels.factor import factor_all
from bb1.spec.chip_words import Channels
from bb1.spec.profile import Profile, has_a, inputs
from bb1.spec.word_format import Word

_SWEPT_GAIN_BITS = 7  # a larger gain loses more bits, so it seldom comes nearer


def bit_lengths(values: np.ndarray) -> np.ndarray:
    """Just below a power of two above 2^53 it is one too many, which only spoils an aim."""
    return np.frexp(values)[1].astype(np.int64)


def plain_corners(p: Profile) -> tuple[Channels, list[str]]:
    """Those that every set has, whatever they catch."""
    h, top_d, top_gain = Word(p.h_bits, True), Word(2 * p.h_bits).highest, Word(p.gain_bits).highest
    words = _between(RandomState(0), h.lowest, h.highest, p.antennas, inputs(p))
    zero, equal = np.zeros_like(words), words[[0] * p.antennas]
    corners = {
        "a zero channel, with a d of 0": (zero, 0, top_gain),
        "the most negative word, with the largest d": (zero + h.lowest, top_d, top_gain),
        "equal columns, with a d of 1": (equal, 1, top_gain),
        "a gain of 0" if not has_a(p) else "a middling d": (words, h.highest, 0),
        "a P that runs out of bits": (words, 1, 1),
        "the smallest words, with the largest d": (words >> (p.h_bits - 1), top_d, 1),
    }
    channels = Channels(*(np.array(column, np.int64) for column in zip(*corners.values(), strict=True)))
    return _legal(p, channels), list(corners)


def _legal(p: Profile, channels: Channels) -> Channels:
    h, top_gain = Word(p.h_bits, True), 0 if has_a(p) else Word(p.gain_bits).highest
    return Channels(
        np.clip(channels.h, h.lowest, h.highest),
        np.clip(channels.d, 0, Word(2 * p.h_bits).highest),
        np.clip(channels.gain, 0, top_gain),
    )


def _between(rng: RandomState, lowest: int, highest: int, *shape: int) -> np.ndarray:
    return rng.randint(lowest, highest + 1, shape, np.int64)


def _one_of(rng: RandomState, options: list[np.ndarray]) -> np.ndarray:
    """Each channel takes its own option."""
    count = len(options[0])
    return np.stack(options)[_between(rng, 0, len(options) - 1, count), np.arange(count)]


def _any_size(rng: RandomState, bits: int, count: int) -> np.ndarray:
    """Each length is as likely as any other, and a third are a power of two or one less."""
    power = 1 << _between(rng, 0, bits, count)
    words = _between(rng, 0, Word(bits).highest, count) & (power - 1)
    return _one_of(rng, [words, words, words | (power >> 1), words | (power >> 1), power, power - 1])


def drawn(p: Profile, rng: RandomState, count: int) -> Channels:
    """A shape of H, at some scale, with any d and gain."""
    h, antennas, width = Word(p.h_bits, True), p.antennas, inputs(p)

    def each(lowest: int, highest: int) -> np.ndarray:
        return _between(rng, lowest, highest, count, antennas, width)

    def shifts(*shape: int) -> np.ndarray:
        return _between(rng, 0, p.h_bits - 1, count, *shape)

    words, signs = each(h.lowest, h.highest), (2 * each(0, 1)) - 1
    rank_one, extreme = words[:, :1] * signs[:, :, :1], signs << p.h_bits
    few_antennas = each(0, antennas)[:, :, :1] <= 1
    shapes = [
        words,
        words >> shifts(antennas, 1),  # antennas of unlike strength
        words >> shifts(1, width),  # and users
        words >> shifts(antennas, width),
        words * (each(0, width) <= 1),  # sparse
        words * few_antennas,
        np.where(few_antennas, extreme, words >> shifts(1, 1)),
        rank_one,
        rank_one + (words >> shifts(1, 1)),  # nearly dependent columns, on which P runs out
        (words[:, :1] * signs) + each(0, 1),  # ties and near ties of the norms
        extreme,
        signs * words[:, :1, :1],  # c is spread evenly
        (extreme[:, :1] * signs[:, :, :1]) + (each(0, 1) * words),
        each(-1, 1) << shifts(antennas, 1),  # powers of two, whose roundings tie
    ]
    shape = _legal(p, Channels(_one_of(rng, shapes), np.zeros(count), np.zeros(count))).h
    scaled = _one_of(rng, [shape, shape >> shifts(1, 1)])
    return _legal(
        p, Channels(scaled, _any_size(rng, 2 * p.h_bits, count), _any_size(rng, p.gain_bits, count))
    )


def varied(p: Profile, rng: RandomState, parents: Channels) -> Channels:
    """One change to each."""
    (h, d, gain), (count, antennas, width) = parents, parents.h.shape
    fresh, users = drawn(p, rng, count), width // 2

    def step(bits: int) -> np.ndarray:
        return _any_size(rng, bits, count) * ((2 * _between(rng, 0, 1, count)) - 1)

    antenna = np.arange(antennas)[:, None] == _between(rng, 0, antennas - 1, count, 1, 1)
    row = np.arange(width) == _between(rng, 0, width - 1, count, 1, 1)
    # Another order of the users, or of the parts, moves what happens to another row.
    rotated = np.roll(h.reshape(count, antennas, 2, users), int(rng.randint(users)), axis=3).reshape(h.shape)
    changed_h = [
        h + ((antenna & row) * step(p.h_bits)[:, None, None]),
        h + ((antenna & row) * step(2)[:, None, None]),
        h + (_between(rng, -1, 1, *h.shape) * step(p.h_bits // 2)[:, None, None]),
        np.where(antenna, fresh.h, h),
        np.where(antenna, np.roll(h, 1, axis=1), h),
        _one_of(rng, [-h, 2 * h, h >> 1]),
        _one_of(rng, [rotated, np.roll(rotated, users, axis=2)]),
    ]
    options = [Channels(one, d, gain) for one in changed_h]
    options += [Channels(h, one, gain) for one in (fresh.d, d + step(2 * p.h_bits), d + step(2))]
    options += [] if has_a(p) else [Channels(h, d, one) for one in (fresh.gain, gain + step(2))]
    choice = _between(rng, 0, len(options) - 1, count)
    return _legal(p, Channels.joined(options).take((choice * count) + np.arange(count)))


def at_edges(p: Profile, rng: RandomState, parents: Channels) -> Channels:
    """Pairs that are an LSB apart, and on both sides of a decision: there the least error shows."""
    count, other = len(parents.d), varied(p, rng, varied(p, rng, parents))
    decision = _decision(p, rng, count)
    near, far, near_side = parents, other, decision(parents)
    apart = near_side != decision(far)
    for _ in range(2 * p.h_bits):
        middle = Channels(*((one + two) >> 1 for one, two in zip(near, far, strict=True)))
        is_near = decision(middle) == near_side
        near, far = _where(is_near, middle, near), _where(is_near, far, middle)
    return Channels.joined([near.take(apart), far.take(apart)])


def at_gamma_edges(p: Profile, rng: RandomState, parents: Channels) -> Channels:
    """With the gain for which the bits that gamma loses are nearest to all zeros, or to all ones."""
    count = len(parents.d)
    alone = extremes_of(p, parents._replace(gain=np.ones(count, np.int64)))
    gains = np.arange(1, 1 << min(p.gain_bits, _SWEPT_GAIN_BITS))
    products = alone[:, Site.GAMMA_PRODUCT, :1] * gains
    lsb = 1 << np.maximum(bit_lengths(products) - p.gain_bits, 0)
    distances = _one_of(rng, [products % lsb, ~products % lsb])
    nearest = np.argsort(distances.min(axis=1), kind="stable")[: 1 + (count // 16)]
    return parents._replace(gain=gains[distances.argmin(axis=1)]).take(nearest)


def _where(condition: np.ndarray, chosen: Channels, otherwise: Channels) -> Channels:
    count = len(condition)
    return Channels.joined([otherwise, chosen]).take((condition * count) + np.arange(count))


def _decision(p: Profile, rng: RandomState, count: int) -> Callable[[Channels], np.ndarray]:
    """For each of so many channels, one of the choices that the factorizer makes."""
    which, every = _between(rng, 0, 6, count), np.arange(count)
    level = _between(rng, 0, (2 * p.antennas) - 1, count)

    def decide(channels: Channels) -> np.ndarray:
        found = factor_all(p, channels)
        m_drop = found.v_drop - found.tables.shift[:, 0].astype(np.int64)
        choices = [found.imprecise, found.r_drop, found.v_drop, m_drop, found.gamma[:, 0]]
        choices += [found.order[every, level], found.tables.r[every, level, level].astype(np.int64)]
        return np.stack(choices)[which, every]

    return decide
