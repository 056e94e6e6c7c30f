"""The score of the factorizer's set. Every word is legal there, so a large pool can judge its survivors."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bb1 import Profile
from bb1.channels import Scenario
from bb1.faults.factor import recipes, search
from bb1.frontend import prepare
from bb1.kernels.factor import factor_all
from bb1.spec.chip_words import Channels, factor_length, factor_word, pack_channels, pack_factors
from bb1.spec.port_words import channel_length, stimulus_word
from bb1.spec.profile import settings
from bb1.vectors import BLOCKS
from bb1.vectors.hexfile import encode
from bb1_tb.engines.block_tops import reference_block
from bb1_tb.engines.factorizer.cycles import timing
from bb1_tb.proofs import yosys
from scripts.mutants import netlist
from scripts.mutants.cache import cached
from scripts.mutants.further import further_chip_vectors
from scripts.mutants.harness import Run, answering, build, package
from scripts.mutants.in_bench import killed_in_bench
from scripts.mutants.score import Hole, Score
from scripts.mutants.sieve import kills, require_pass
from scripts.mutants.vectors import MODEL, generated_set

# The default campaign: by profile, the faults and the pool's size in sets.
CAMPAIGN = {"realtime3-chip": (300, 20), "stream3-chip": (300, 20), "realtime-chip": (100, 5)}

_FIRST_FEW = 8  # vectors, which each mutant takes alone
_IN_BENCH = 24  # of the set's first vectors
_SEED = 2  # the sets have seed 1
_SNRS_DB = (-10, 0, 10, 20, 40)
_TOP = """\
module mutated (
    input clk_i, rst_ni, s_axis_tvalid, s_axis_tlast, m_axis_tready,
    input [{last}:0] fault_i,
    input [((bb1_pkg::CHIP_STIMULUS_BITS + 7) / 8) * 8 - 1:0] s_axis_tdata,
    output [((bb1_pkg::FACTOR_OUT_BITS + 7) / 8) * 8 - 1:0] m_axis_tdata,
    output s_axis_tready, m_axis_tvalid, m_axis_tlast
);
  logic [{last}:0] fault_q = '0;
  always_ff @(posedge clk_i) fault_q <= fault_i;
  bb1_factorizer u_netlist ({switches}, .*);
endmodule
"""


def score_factor(title: str, p: Profile, count: int, seed: int, pool_sets: int, together: int) -> Score:
    """The set runs at full rate, without the steps' port. What only the pool kills goes to `bb1 sim`."""
    dut, opened = reference_block(p, "factor"), generated_set(p, "--block=factor")
    design = yosys.Design(package(p) | {file.name: file.read_text() for file in dut.sources}, dut.top)
    folder, mutants = netlist.planted(design, count, seed)
    top = _TOP.format(last=count - 1, switches=netlist.switches(mutants))
    texts = {"netlist.v": (folder / "netlist.v").read_text(), "mutated.sv": top}
    program = build(
        package(p) | texts, "mutated", fault_port=True, main=Path(__file__).with_name("frames.cpp")
    )

    alive = mutants
    with _running(program, p, opened.folder, calm=True) as run:
        require_pass(run, range(opened.count))
        for vectors, size in ((range(_FIRST_FEW), 1), (range(opened.count), together)):
            dead = kills(run, alive, vectors, size)
            alive = [mutant for mutant in alive if mutant not in dead]
    killed = [mutant for mutant in mutants if mutant not in alive]
    equivalent = netlist.equivalent(folder / "netlist.btor", alive)
    alive = [mutant for mutant in alive if mutant not in equivalent]

    size = pool_sets * opened.count
    pool, word_name = _pool(p, size), BLOCKS["factor"].outputs(p)[0].word_name
    with _running(program, p, pool, calm=False) as run:
        found = kills(run, alive, range(size), together)
    # One survivor can hide another, so each of these gets the whole set alone.
    with _running(program, p, opened.folder, calm=True) as run:
        killed += kills(run, found, range(opened.count), 1)
    alive = [mutant for mutant in alive if mutant not in killed]
    found = {mutant: at for mutant, at in found.items() if mutant in alive}
    with _running(program, p, pool, calm=True) as run:
        needs_traffic = [one for one, at in found.items() if not run([one.bit], range(at.vector + 1)[-3:])]
    # Traffic does not depend on the data, and the bench would take minutes for each pass of the whole set.
    short = generated_set(p, "--block=factor", f"--count={_IN_BENCH}", "--no-directed")
    by_traffic = killed_in_bench(dut, texts, short, needs_traffic) if needs_traffic else []
    assert word_name
    holes = {
        mutant: Hole(f"vector {at.vector} of the pool", f"{at.what}, at {word_name(at.word)}", pool)
        for mutant, at in found.items()
        if mutant not in by_traffic
    }
    undecided = [mutant for mutant in alive if mutant not in found]
    return Score(
        title, opened.count, opened.count, size, killed + by_traffic, holes, undecided, equivalent, by_traffic
    )


@contextlib.contextmanager
def _running(program: Path, p: Profile, folder: Path, calm: bool) -> Iterator[Run]:
    sizes = (channel_length(p), stimulus_word(p).bits, factor_length(p), sum(timing(p)))
    with answering([program, folder, *sizes, int(calm)], folder) as run:
        yield run


def _pool(p: Profile, count: int) -> Path:
    def make(folder: Path) -> None:
        channels = _fresh_channels(p, count)
        found = factor_all(p, channels)
        frames = pack_factors(p, found.tables, found.order, found.imprecise)
        (folder / "stimulus.hex").write_bytes(encode(pack_channels(p, channels), stimulus_word(p).bits))
        (folder / "expected.hex").write_bytes(encode(frames, factor_word(p).bits))

    return cached("pools", [settings(p), count, MODEL, Path(__file__)], make)


def _fresh_channels(p: Profile, count: int) -> Channels:
    """A longer search with another seed, Rayleigh channels, random words, and then more of the recipes'."""
    rng, found = np.random.RandomState(_SEED), search.generate(p, thoroughness=2, seed=_SEED).channels
    parts, share = [found], count // 8
    for snr_db in _SNRS_DB:
        source = Scenario(p.users or 3, p.antennas, p.modulation, _SEED, snr_db=snr_db)
        sent = prepare(source.problems(0, 1 + (share // len(_SNRS_DB))), p, integer=True).sent
        parts += [sent] if sent else []
    words = further_chip_vectors(p, 8 * share, _SEED)[0]
    parts.append(words.take(slice(None, None, 8)))  # it repeats each channel for its symbols
    while sum(len(part.d) for part in parts) < count:
        fresh = recipes.drawn(p, rng, len(found.d))
        parts += [
            fresh,
            recipes.varied(p, rng, found),
            recipes.at_edges(p, rng, Channels.joined([found, fresh])),
        ]
    return Channels.joined(parts).take(slice(count))
