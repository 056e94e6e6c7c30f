"""What the host asks of the bench inside the simulator, and what it gets back."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from bb1.vectors import Vector, VectorSet, vectors
from bb1_tb.bench.rate import Rate
from bb1_tb.dut.description import Dut

LEVELS = ("trace", "exact", "optimal", "loss")

# The two sides meet in the run's folder, which this variable names.
FOLDER_VARIABLE = "BB1_RUN"
JOB_FILE, VERDICT_FILE, PULSE_FILE = "job.pickle", "verdict.pickle", "pulse"
ANSWERS_FILE = "answers.pickle"  # grows by one Answer at a time, so that a crash loses none
PULSE_CYCLES = 1000

FLAGS = ("stack_overflow", "budget_hit", "saturated", "imprecise")  # a result need not have each

RESET_DELAY = 4  # edges until a reset shows: two registers on its way in, the state, and one on the way out


@dataclass(frozen=True)
class Effort:
    """How far the system traffic goes. Each kind of it has its first round, whatever that costs."""

    wait: int  # cycles of the long gap, idle time and stall
    run: int  # problems in the long run
    cycles: int  # each kind of traffic may spend a share of these two
    words: int  # Python's time goes on the words that it sends
    swept: int = 0  # cycles of a factorizer's computation that get a reset each, beyond the sample


# Just past what a counter of 16 bits can time, and one of 12 bits can count.
FULL_EFFORT = Effort(wait=66_000, run=4_200, cycles=300_000, words=100_000, swept=384)
SLOW_SIMULATOR_EFFORT = Effort(wait=33_000, run=4_200, cycles=25_000, words=25_000)
QUICK_EFFORT = Effort(wait=300, run=40, cycles=1_000, words=1_000)


@dataclass(frozen=True)
class Job:
    opened: VectorSet
    dut: Dut
    level: str
    only: range
    seed: int
    diagnose: bool = False  # follow the trace only to note where it first diverges
    left_out: frozenset[int] = frozenset()  # directed vectors that are too long to run, or cannot be scored
    long: frozenset[int] = frozenset()  # those that run, but are neither traced nor repeated
    keep_going: bool = False  # a wrong result does not end the run
    resumed: bool = False  # an earlier run broke off, perhaps in the test that comes before the vectors
    unproven: frozenset[int] = frozenset()  # left out at level optimal, since the model's search saturated
    repeats: bool = True  # after the vectors, send some again: for back-pressure, channels and resets
    effort: Effort | None = None  # of the system traffic among those repeats, or None to leave it out
    full_rate: bool = False  # no gaps, no stalls and no repeats: measure the engine's own timing

    @property
    def chosen(self) -> list[int]:
        """The vectors to compare, in order."""
        return [index for index in self.only if index not in self.left_out]

    def narrowed_to(self, only: range) -> "Job":
        """One vector of many is run to look at a failure, so its system traffic is cut short."""
        alone = len(only) == 1 and self.opened.count > 1
        return replace(self, only=only, effort=QUICK_EFFORT if (self.effort and alone) else self.effort)

    def vectors(self) -> Iterator[Vector]:
        """The chosen ones."""
        return (one for one in vectors(self.opened, self.only) if one.index not in self.left_out)

    def is_directed(self, vector: Vector) -> bool:
        return vector.index >= self.opened.manifest.channel_vectors

    def purpose(self, index: int) -> str | None:
        """What a directed vector was made for."""
        manifest = self.opened.manifest
        directed = index - manifest.channel_vectors
        return manifest.directed_vectors[directed] if directed >= 0 else None

    def is_long(self, vector: Vector) -> bool:
        return vector.index in self.long


@dataclass(frozen=True)
class Solved:
    """A vector with the cycles that the engine took for it."""

    vector: Vector
    directed: bool
    load: int
    latency: int
    nodes: int

    @property
    def steps(self) -> int:
        return self.vector.cycles or 1 + self.nodes  # K-best has no cycle count

    @property
    def flags(self) -> frozenset[str]:
        return frozenset(flag for flag in FLAGS if self.vector.expected.get(flag))

    @property
    def length(self) -> int:
        """A search that ran behind an earlier result seems shorter than it is."""
        return max(self.latency, self.steps)


@dataclass(frozen=True)
class Mismatch:
    """The record of a failure."""

    causes: tuple[str, ...]  # the fields that are wrong, or a word such as "hang"
    message: str
    reached: int  # the last vector that the engine had been offered
    x_time: str = ""  # of the edge that saw an X or a Z
    overlaid: bool = False  # a channel frame was sent while the vector was in flight
    bare: bool = False  # its symbols had been sent without a channel


@dataclass(frozen=True)
class Answer:
    """What the engine returned for a vector, the first time that it was sent."""

    index: int
    fields: dict[str, int | str]  # one with an X or a Z as its bits
    id: int | None
    load: int  # cycles from the offer of its first word until its last was taken
    cycles: int  # from then to the result's first edge
    queued: bool  # behind or beside another problem
    mismatch: Mismatch | None


@dataclass
class Tried:
    """The extremes of a run's traffic, as they were measured at the ports."""

    gap: int = 0  # cycles between two words of a frame
    idle: int = 0  # cycles from a result to the next frame, with nothing in flight
    stall: int = 0  # cycles for which a result waited
    on_one_channel: int = 0  # problems
    between_resets: int = 0
    channels: int = 0  # frames between two resets
    fill: int = 0  # problems in the engine behind a waiting result
    fill_levels: set[int] = field(default_factory=set)  # those of them at which a channel was offered
    distances: set[int] = field(default_factory=set)  # problems from one flag of a new channel to the next


@dataclass
class Verdict:
    """Filled in as the bench goes."""

    finished: bool = False
    compared: int = 0  # vectors; a repeat for a reset or for back-pressure counts in none of these five
    nodes: int = 0
    steps: int = 0  # records of a factorization
    untraced: int = 0  # vectors too long for their trace to be compared
    timed: int = 0
    resets: int = 0
    cycles_without_a_reset: int = 0  # of those that a factorizer takes for a channel
    channels: int = 0  # frames that the vectors needed
    bare: int = 0  # frames of symbols that were sent before any channel
    id_bits: int = 0
    most_in_flight: int = 0
    overtook: int = 0  # results that came before that of an earlier problem
    latencies: set[int] = field(default_factory=set)  # cycles from a block's offers to their results
    result_fields: list[str] = field(default_factory=list)
    trace_fields: list[str] = field(default_factory=list)
    step_fields: list[str] = field(default_factory=list)
    warnings: dict[str, str] = field(default_factory=dict)  # from the host: a simulator's message, by meaning
    refusal: str = ""  # the description does not fit the design
    tried: Tried = field(default_factory=Tried)
    rate: Rate | None = None  # of a run at the full rate
    failure: str = ""
    mismatch: Mismatch | None = None  # the record behind `failure`
    vector: int | None = None  # the one that failed
    reached: int = 0  # the last vector that the engine had been offered
    in_repeat: bool = False  # it failed in a test of resets or of back-pressure
    stuck: bool = False  # simulated time stood still
    divergence: str = ""
