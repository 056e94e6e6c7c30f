"""Each engine's cycle model against a simulation at the full rate."""

import itertools
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest

from bb1 import InputError, load_profile
from bb1.channels import Scenario
from bb1.frontend import prepare
from bb1.spec import channel_length, run, stimulus_word, widths
from bb1.spec.port_words import pack_stimulus
from bb1.vectors import systemverilog_package
from bb1_tb.engines.estimates import Times
from bb1_tb.engines.pipelined.cycles import schedule_trips
from bb1_tb.engines.pipelined.timetable import stages
from bb1_tb.engines.registry import cycle_model, reference_dut
from rtl_tb.benches import slow

BENCH = Path(__file__).with_name("full_rate_bench.sv")
FRAMES = {"mrt": "engine", "users": 2}
PER_CHANNEL = 3


@pytest.fixture
def simulate(need, tmp_path):
    """The steps of the readable search and the engine's times, for Rayleigh channels."""
    need("iverilog")

    def simulated(p, count, lanes=1):
        problems = Scenario(p.users or 2, p.antennas, seed=1, snr_db=10).problems(0, count)
        repeated = np.arange(count) // PER_CHANNEL  # so that vectors can share a channel frame
        tables = prepare(problems, p, integer=True).tables.take(repeated)
        shift, split, lines = 8 * math.ceil(stimulus_word(p).bits / 8), channel_length(p), []
        for number, words in enumerate(pack_stimulus(p, tables).tolist()):
            for at in range(split if number % PER_CHANNEL else 0, len(words)):
                tag = number + (256 if at == split else 0)
                lines.append(f"{(tag << shift) | words[at]:x}\n")
        (tmp_path / "words.hex").write_text("".join(lines))
        (tmp_path / "bb1_pkg.sv").write_text(systemverilog_package(p))

        dut, values = reference_dut(p), {"WORDS": len(lines), "VECTORS": count, "LANES": lanes}
        options = [f"-P{BENCH.stem}.{name}={value}" for name, value in values.items()]
        options += [f"-DENGINE={dut.top}", *(["-DHAS_IDS"] if dut.ids else [])]
        command = ["iverilog", "-g2012", "-s", BENCH.stem, *options, "bb1_pkg.sv", *dut.sources, BENCH]
        subprocess.run(command, cwd=tmp_path, check=True)
        moves = {"began": {}, "ended": {}}
        for line in subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True).splitlines():
            kind, number, cycle = line.split()
            moves[kind][int(number)] = int(cycle)
        times = Times(*(np.array([cycles[k] for k in range(count)]) for cycles in moves.values()))
        return [run(p, tables.integers(k))[0] for k in range(count)], times

    return simulated


def trips(p, steps):
    """By the rules of docs/engines.md, for a search that never waits for the exact test."""
    exact_test = 1 + math.ceil((widths(p).num.bits + 2) / stages(p))
    count, stale_entries = 1, 0
    for before, step in itertools.pairwise(steps):
        leaf, popped = step.node.level == 0, not before.kept
        stale = popped and step.depth < stale_entries
        if leaf and p.exact_leaf:
            count += exact_test + step.visited
        elif stale or (popped and leaf):
            count += 1 + step.visited
        else:
            count += 1
        if stale or (leaf and step.visited):
            stale_entries = step.depth
    return count


@pytest.mark.parametrize("settings", [{}, slow(FRAMES), slow({"bound": "eigen", "node_budget": 5, **FRAMES})])
def test_the_single_cycle_engines_is_exact(settings, simulate):
    p = load_profile(antennas=3, **settings)
    searches, times = simulate(p, 10)
    model = cycle_model(p).schedule(p, [len(steps) for steps in searches], PER_CHANNEL)
    assert (model.began.tolist(), model.ended.tolist()) == (times.began.tolist(), times.ended.tolist())
    with pytest.raises(InputError, match="has no lanes"):
        cycle_model(p).schedule(p, [1], lanes=2)


@pytest.mark.parametrize(
    ("lanes", "settings"),
    [
        (1, {"antennas": 2, **FRAMES}),
        slow(3, {"antennas": 3, "mrt": "engine", "users": 1}),
        slow(2, {"antennas": 2}),
        slow(1, {"antennas": 3, "exact_leaf": False}),
    ],
)
def test_given_the_trips_the_pipelined_engines_misses_only_waits_for_shared_units(lanes, settings, simulate):
    p = load_profile(tree="real", **settings)
    searches, times = simulate(p, 12, lanes)
    model = schedule_trips(p, np.array([trips(p, steps) for steps in searches]), PER_CHANNEL, lanes)
    assert model.began.tolist() == times.began.tolist()
    late = times.ended - model.ended
    waits = np.rint(late / stages(p))  # in trips, for the exact test or the result register
    assert np.abs(late - (waits * stages(p))).max() <= lanes  # the collector's turn
    assert waits.min() == 0 and waits.mean() <= (1.5 if p.exact_leaf else 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("profile", "antennas", "lanes", "count"), [("stream", 6, 1, 90), ("massive", 4, 2, 60)]
)
def test_from_steps_alone_the_pipelined_engines_is_close(profile, antennas, lanes, count, simulate):
    p = load_profile(profile, antennas=antennas)
    searches, times = simulate(p, count, lanes)
    model = cycle_model(p).schedule(p, [len(steps) for steps in searches], PER_CHANNEL, lanes)
    assert model.cycles_per_vector == pytest.approx(times.cycles_per_vector, rel=0.05)
    assert model.latencies.mean() == pytest.approx(times.latencies.mean(), rel=0.05)
