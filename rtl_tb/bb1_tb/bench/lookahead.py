"""Find the channels that a set needs next, so that they can be sent ahead of their symbols."""

from bb1.spec import channel_length
from bb1.vectors import Vector
from bb1_tb.bench.orders import Job
from bb1_tb.bench.pending import Frame


class Lookahead:
    """It reads the set a second time, since a channel's vectors may be too many to hold."""

    def __init__(self, job: Job) -> None:
        self._vectors, self._size = job.vectors(), channel_length(job.opened.profile)
        self._channel: Frame | None = None  # of the latest vector that was read

    def next_change(self, among: range) -> Vector | None:
        """The next vector that has another channel than the one before it. Each is returned once."""
        for vector in self._vectors:
            before, self._channel = self._channel, vector.stimulus[: self._size]
            if self._channel != before and vector.index >= among.start:
                return vector
            if vector.index >= among.stop:
                break
        return None
