"""stimulus.hex and channel.hex in versions 2 and 4, which hold each channel once and then its symbols.

In memory every vector has its own copy of its channel's frame, so that it can be searched alone.
"""

import bisect
from collections.abc import Callable

import numpy as np

from bb1.spec.port_words import channel_length, stimulus_length
from bb1.spec.profile import Profile
from bb1.support.errors import InputError
from bb1.vectors.hexfile import Reader


def stream_length(p: Profile, vectors: int, channels: int) -> int:
    """The words of stimulus.hex, in a set of either version."""
    return channels * channel_length(p) + vectors * (stimulus_length(p) - channel_length(p))


def _in_stream(p: Profile, new: np.ndarray) -> np.ndarray:
    """Which words of whole vectors the file holds, given those that begin a channel."""
    return new[:, None] | (np.arange(stimulus_length(p)) >= channel_length(p))


class FrameWriter:
    def __init__(self, p: Profile) -> None:
        self.p, self.channels, self._frame = p, 0, np.zeros(channel_length(p), np.uint64)

    def stream(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For the next vectors: the words of their frames, and the number of each one's channel."""
        frames = np.vstack([self._frame, words[:, : channel_length(self.p)]])
        new = (frames[1:] != frames[:-1]).any(axis=1)
        numbers = self.channels - 1 + new.cumsum()
        self.channels, self._frame = self.channels + int(new.sum()), frames[-1]
        return words[_in_stream(self.p, new)], numbers


class FrameReader:
    """Whole vectors from `start` on, of a set that has `count`."""

    def __init__(self, p: Profile, reader: Callable[[str], Reader], start: int, count: int) -> None:
        self.p, self._stimulus, self._numbers = p, reader("stimulus.hex"), reader("channel.hex")
        self._number, self._frame = -1, np.zeros(channel_length(p), np.uint64)
        if not 0 < start < count:
            return

        def channel_of(vector: int) -> int:
            return reader("channel.hex").word_at(vector, count)

        # Take up the state that the vector before would have left.
        self._number = channel_of(start - 1)
        first = bisect.bisect_left(range(start), self._number, key=channel_of)
        total, earlier = stream_length(p, count, channel_of(count - 1) + 1), reader("stimulus.hex")
        earlier.start_at(stream_length(p, first, self._number), total)
        self._frame = earlier.array(channel_length(p))
        self._stimulus.start_at(stream_length(p, start, self._number + 1), total)
        self._numbers.start_at(start, count)

    def take(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """(count, words per problem), and each one's channel."""
        numbers = self._numbers.array(count).astype(np.int64)
        steps = np.diff(numbers, prepend=self._number)
        for bad in np.flatnonzero((steps != 0) & (steps != 1))[:1]:
            place = f"{self._numbers.path}, line {self._numbers.line - count + bad + 1}"
            raise InputError(f"{place}: channel {numbers[bad]} is out of turn")
        new, length = steps == 1, channel_length(self.p)
        stored = _in_stream(self.p, new)
        words = np.zeros(stored.shape, np.uint64)
        words[stored] = self._stimulus.array(int(stored.sum()))
        words[:, :length] = np.vstack([self._frame, words[new, :length]])[new.cumsum()]
        self._number, self._frame = int(numbers[-1]), words[-1, :length]
        return words, numbers

    def end(self) -> None:
        self._stimulus.end()
        self._numbers.end()


class WholeReader:
    """The same for a version 1 set, in which every vector has a channel of its own."""

    def __init__(self, p: Profile, reader: Callable[[str], Reader], start: int, count: int) -> None:
        self._length, self._stimulus = stimulus_length(p), reader("stimulus.hex")
        if 0 < start < count:
            self._stimulus.start_at(start * self._length, count * self._length)

    def take(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        first = self._stimulus.line // self._length
        return self._stimulus.array(count * self._length).reshape(count, -1), np.arange(first, first + count)

    def end(self) -> None:
        self._stimulus.end()
