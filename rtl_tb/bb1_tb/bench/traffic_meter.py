"""Measure the traffic that the bench really gave, so that a PASS states no more than that."""

from bb1_tb.bench.orders import Tried


class TrafficMeter:
    def __init__(self, tried: Tried) -> None:
        self.tried = tried
        self.words = 0  # offered so far
        self.channels = 0  # frames since the latest reset
        self._on_channel, self._since_reset = 0, 0  # problems
        self._empty_since: int | None = None

    def reset(self) -> None:
        self.channels, self._on_channel, self._since_reset = 0, 0, 0
        self._empty_since = None

    def empty(self, now: int) -> None:
        """The engine has answered every problem."""
        self._empty_since = now

    def channel(self, words: int, fill: int, now: int) -> None:
        """`fill` is the number of problems in the engine if a result is waiting, and otherwise 0."""
        self._frame(words, now)
        self.channels += 1
        self.tried.channels = max(self.tried.channels, self.channels)
        if fill:
            self.tried.fill_levels.add(fill)

    def new_channel(self, flagged: bool) -> None:
        """The problems from here on have another channel."""
        if flagged:
            self.tried.distances.add(self._on_channel)
        self._on_channel = 0

    def problem(self, words: int, now: int) -> None:
        self._frame(words, now)
        self._on_channel += 1
        self._since_reset += 1
        self.tried.on_one_channel = max(self.tried.on_one_channel, self._on_channel)
        self.tried.between_resets = max(self.tried.between_resets, self._since_reset)

    def gap(self, cycles: int) -> None:
        self.tried.gap = max(self.tried.gap, cycles)

    def stall(self, cycles: int, fill: int) -> None:
        self.tried.stall = max(self.tried.stall, cycles)
        self.tried.fill = max(self.tried.fill, fill)

    def _frame(self, words: int, now: int) -> None:
        self.words += words
        if self._empty_since is not None:
            self.tried.idle = max(self.tried.idle, now - self._empty_since)
        self._empty_since = None
