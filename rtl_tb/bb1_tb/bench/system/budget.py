"""A bound on one kind of traffic. It counts cycles and words, never seconds, so a rerun is the same."""

from bb1_tb.bench.harness import Bench


class Budget:
    """A share of the job's effort, from now on."""

    def __init__(self, bench: Bench, share: float) -> None:
        effort = bench.job.effort
        assert effort
        self._bench = bench
        self._last_cycle = bench.timing.now() + (share * effort.cycles)
        self._last_word = bench.board.meter.words + (share * effort.words)

    @property
    def spent(self) -> bool:
        return self._bench.timing.now() > self._last_cycle or self._bench.board.meter.words > self._last_word
