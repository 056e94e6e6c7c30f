"""What a block owes, and the check of each result."""

import pickle
from collections import deque
from dataclasses import dataclass
from typing import BinaryIO, NoReturn

from cocotb.simtime import get_sim_time

from bb1.support import MismatchError
from bb1.vectors import BlockVector, Port
from bb1_tb.bench.block import messages
from bb1_tb.bench.block.wiring import Wiring
from bb1_tb.bench.orders import Answer, Job, Mismatch, Verdict


@dataclass
class Owed:
    vector: BlockVector
    offered: int  # the cycle
    taken: int | None = None


class Scoreboard:
    def __init__(
        self, job: Job, verdict: Verdict, inputs: list[Port], results: Wiring, answers: BinaryIO
    ) -> None:
        self._job, self._verdict, self._inputs = job, verdict, inputs
        self._results, self._answers = results, answers
        self.owed: deque[Owed] = deque()  # from its offer on, since a block may answer before it takes
        self.situation = ""  # of vectors that are sent again

    def offer(self, vector: BlockVector, cycle: int) -> Owed:
        self.owed.append(Owed(vector, cycle))
        self._verdict.reached = max(self._verdict.reached, vector.index)
        return self.owed[-1]

    def result(self, words: list[int | str], cycle: int) -> None:
        """The oldest vector's, which first showed in that cycle."""
        owed, wires = self.owed[0], self._results.wires
        vector, mismatch = owed.vector, None
        expected = self._results.words_of(vector.expected)
        if words != expected:
            wrong = [one for one in zip(wires, words, expected, strict=True) if one[1] != one[2]]
            names = tuple(dict.fromkeys(wire.port.name for wire, _, _ in wrong))
            unknown = ("X or Z",) if any(isinstance(got, str) for _, got, _ in wrong) else ()
            text = f"{'X or Z in' if unknown else 'wrong'} {', '.join(names)}"
            mismatch = self._mismatch((*unknown, *names), text, messages.wrong_words(wrong, vector))
        counts = not self.situation and vector.index in self._job.only
        if counts:
            taken = cycle if owed.taken is None else min(owed.taken, cycle)
            fields = {wire.name: word for wire, word in zip(wires, words, strict=True)} if mismatch else {}
            answer = Answer(vector.index, fields, None, taken - owed.offered, cycle - taken, False, mismatch)
            self._answers.write(pickle.dumps(answer))
            self._verdict.compared += 1
            self._verdict.latencies.add(cycle - owed.offered)
        if mismatch and not (counts and self._job.keep_going):
            self._raise(mismatch)
        self.owed.popleft()

    def fail(self, cause: str, text: str) -> NoReturn:
        self._raise(self._mismatch((cause,), text, []))

    def _mismatch(self, causes: tuple[str, ...], text: str, details: list[str]) -> Mismatch:
        lines = [f"{text}, at {get_sim_time('ns'):.15g} ns", *details]
        blamed = [self.situation] if self.situation else []
        if self.owed:
            blamed.insert(0, self._job.opened.label(self.owed[0].vector.index))
            lines += messages.operands(self._inputs, self.owed[0].vector)
        message = "\n".join(lines)
        return Mismatch(
            causes, f"{', '.join(blamed)}: {message}" if blamed else message, self._verdict.reached
        )

    def _raise(self, mismatch: Mismatch) -> NoReturn:
        verdict = self._verdict
        verdict.mismatch, verdict.in_repeat = mismatch, bool(self.situation)
        if self.owed and self.owed[0].vector.index in self._job.only:
            verdict.vector = self.owed[0].vector.index
        raise MismatchError(mismatch.message)
