"""Runs the real-time engine or chip in realtime_bench.sv, and holds it to the readable and cycle models.

Run as a module, which `make realtime` does, it tries the sizes that are too slow for the tests.
"""

import functools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from bb1 import load_profile
from bb1.channels import Scenario
from bb1.frontend import prepare
from bb1.spec import (
    Word,
    channel_length,
    factorize,
    levels,
    result_fields,
    run,
    stimulus_word,
    tables_of,
    to_antenna_order,
)
from bb1.spec.chip_words import Channels, pack_channels, unpack_channels
from bb1.spec.port_words import pack, pack_stimulus
from bb1.spec.signal_widths import largest_shift
from bb1.vectors import systemverilog_package
from bb1_tb.engines.realtime.timetable import timetable
from bb1_tb.engines.registry import cycle_model, fixed_rate, reference_dut
from bb1_tb.tools.locate import environment

BENCH = Path(__file__).with_name("realtime_bench.sv")
CHANNELS = 7  # an odd number, so that each one comes to both banks

# Settings, CYCLES, and the step between the distances of channels.
LARGE = [
    ({"k_best": 4}, None, 1),
    ({"k_best": 2}, None, 1),
    ({"k_best": 1}, 2, 1),
    ({"k_best": 3}, 7, 1),
    ({"k_best": 8}, 24, 1),
    ({"antennas": 32, "users": 4, "k_best": 2}, None, 1),
    ({"antennas": 32, "users": 4, "k_best": 1}, 11, 1),
    ({"antennas": 32, "users": 4, "k_best": 4, "modulation": "16qam"}, 16, 1),
    ({"antennas": 32, "users": 4, "k_best": 5}, 30, 1),
    ({"antennas": 128, "users": 8, "k_best": 2, "modulation": "64qam"}, 105, 50),
    ({"factor": "engine"}, None, 20),
    ({"factor": "engine", "k_best": 2}, None, 100),
    ({"factor": "engine", "antennas": 32, "users": 4}, None, 50),
]


def drawn_tables(p, rng):
    """Rayleigh channels, then words of any size, words so small that costs tie, and the extreme words."""
    problems = Scenario(p.users, p.antennas, seed=1, snr_db=8, modulation=p.modulation).problems(0, CHANNELS)
    tables = prepare(problems, p, integer=True).tables
    r, m = Word(p.r_bits, signed=True), Word(p.m_bits, signed=True)
    small = min(1 << p.y_drop, r.highest)
    draws = [
        lambda word, shape: rng.integers(word.lowest, word.highest + 1, shape),
        lambda word, shape: rng.integers(max(-small, word.lowest), min(small, word.highest) + 1, shape),
        lambda word, shape: rng.choice([word.lowest, word.lowest, word.highest], shape),
        lambda word, shape: rng.integers(word.lowest, word.highest + 1, shape) >> 2,
    ]
    shifts = [rng.integers(largest_shift(p) + 1), 1, 0, largest_shift(p) // 3]
    for k, (draw, shift) in enumerate(zip(draws, shifts, strict=True), CHANNELS - len(draws)):
        tables.r[k], tables.m[k], tables.shift[k] = (
            draw(r, tables.r[k].shape),
            draw(m, tables.m[k].shape),
            shift,
        )
        np.fill_diagonal(tables.r[k], np.clip(abs(tables.r[k].diagonal()), 1, r.highest))
    return tables


def drawn_frames(p, rng):
    if p.factor == "host":
        return pack_stimulus(p, drawn_tables(p, rng))[:, : channel_length(p)].tolist()
    # Words of any size. A d of 1 leaves P no bits, so the flag changes from bank to bank.
    h, d = Word(p.h_bits, signed=True), Word(2 * p.h_bits)
    channels = Channels(
        rng.integers(h.lowest, h.highest + 1, (CHANNELS, p.antennas, 2 * p.users)),
        np.where(np.arange(CHANNELS) % 3, d.highest // 8, 1),
        rng.integers(1 << (p.gain_bits - 2), 1 << p.gain_bits, CHANNELS),
    )
    return pack_channels(p, channels).tolist()


class Engine:
    """One build. Its traffic draws on a few channels and symbol vectors, so the model runs once for each."""

    def __init__(self, p, cycles, simulator, folder, symbol_vectors=12, optimization="-O0"):
        self.p, self.cycles, self.folder, self.rng = p, cycles, folder, np.random.default_rng(1)
        self.frames = drawn_frames(p, self.rng)
        rate = fixed_rate(p, cycles)
        self.span = (rate.symbols_per_channel * rate.cycles) + rate.latency  # of a channel and a search
        s = Word(p.s_bits, signed=True)
        self.symbols = self.rng.integers(s.lowest, s.highest + 1, (symbol_vectors, 2 * p.users)).tolist()
        self.symbols[0] = [s.lowest] * (2 * p.users)
        self.expected = functools.cache(self._expected)

        (folder / "bb1_pkg.sv").write_text(systemverilog_package(p))
        files = ["bb1_pkg.sv", *reference_dut(p).sources, BENCH]
        if simulator == "icarus":
            command, parameter = ["iverilog", "-g2012", "-s", BENCH.stem], f"-P{BENCH.stem}."
            self.program = ["vvp", "-n", "a.out"]
        else:
            command = [
                "verilator",
                "--binary",
                "--quiet",
                "--x-initial",
                "unique",
                "--top-module",
                BENCH.stem,
            ]
            command += ["-MAKEFLAGS", f"OPT_FAST={optimization} OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0"]
            parameter, self.program = "-G", [f"obj_dir/V{BENCH.stem}", "+verilator+rand+reset+2"]
        command += [f"{parameter}CYCLES={cycles}"] if cycles else []
        built = subprocess.run(
            [*command, *files], cwd=folder, env=environment(simulator), capture_output=True, check=False
        )
        assert built.returncode == 0, built.stderr.decode()

    def _expected(self, channel, symbols):
        if channel is None:
            return 0  # every y of a zero channel is 0, and ties go to code 0
        words = [symbol & stimulus_word(self.p).mask for symbol in self.symbols[symbols]]
        _, outcome = run(self.p, tables_of(self.p, [*self.frames[channel], 0, *words]))
        fields = outcome._asdict()
        if self.p.factor == "engine":
            found = factorize(self.p, unpack_channels(self.p, np.array([self.frames[channel]])).integers(0))
            fields |= {"x": to_antenna_order(self.p, outcome.x, found.order), "imprecise": found.imprecise}
        return pack(result_fields(self.p), fields)

    def play(self, lengths, before_any=0, **traffic):
        """Send `lengths[k]` vectors on channel k, and check each result. Returns the last reset's times."""
        s = Word(self.p.s_bits, signed=True)
        flag = 1 << (8 * ((2 * self.p.users * s.bits + 7) // 8))
        beats = [sum(s.encode(one) << (k * s.bits) for k, one in enumerate(row)) for row in self.symbols]
        channels = [k % CHANNELS for k in range(len(lengths))]
        lines, expected = [], []
        for channel, length in zip([None, *channels], [before_any, *lengths], strict=True):
            for place, symbols in enumerate(self.rng.integers(len(beats), size=length).tolist()):
                lines.append(beats[symbols] | (flag if place == 0 and channel is not None else 0))
                expected.append(self.expected(channel, symbols))
        words = [word for frame in self.frames for word in frame]
        for name, values in (("vectors.hex", lines), ("channels.hex", words)):
            (self.folder / name).write_text("".join(f"{value:x}\n" for value in values))

        sent = len(channels) * channel_length(self.p)
        settings = {
            "stored": len(words),
            "words": sent,
            "vectors": len(lines),
            "patience": self.span,
            **traffic,
        }
        command = [*self.program, *(f"+{name}={value}" for name, value in settings.items())]
        printed = subprocess.check_output(command, cwd=self.folder, text=True)
        assert "changed" not in printed, "a result changed while it waited"
        _, *sessions = printed.split("reset\n")
        assert len(sessions) == 1 + traffic.get("resets", 0)
        for session in sessions:
            moves = [line.split() for line in session.splitlines()]
            began = [int(move[1]) for move in moves if move[0] == "began"]
            ended = [int(move[1]) for move in moves if move[0] == "ended"]
            results = [int(move[2], 16) for move in moves if move[0] == "ended"]
            assert len(results) <= len(began), "a result has no vector"
            wrong = [k for k, result in enumerate(results) if result != expected[k]]
            assert not wrong, f"vector {wrong[0]}: {results[wrong[0]]:x}, not {expected[wrong[0]]:x}"
        assert len(results) == len(expected), f"{len(results)} results of {len(expected)}"
        return np.array(began), np.array(ended)

    def check_times(self):
        """Just too few vectors for each channel lose one slot, and just enough lose none."""
        least, slot = (
            fixed_rate(self.p, self.cycles).symbols_per_channel,
            timetable(self.p, self.cycles).cycles,
        )
        # A chip's first channel may leave up to a slot to spare, which the next ones use up.
        channels = 3 if self.p.factor == "host" else slot + 2
        for length, longest_wait in ((least - 1, 2 * slot), (least, slot)):
            began, ended = self.play([length] * channels)
            model = cycle_model(self.p).schedule(self.p, began, length, cycles=self.cycles)
            assert (began.tolist(), ended.tolist()) == (model.began.tolist(), model.ended.tolist())
            assert np.diff(began).max() == longest_wait

    def check_distances(self, stride=1):
        """A new channel at every distance, until the last one is past the chain and the next one is whole."""
        times = timetable(self.p, self.cycles)
        longest = (
            max(fixed_rate(self.p, self.cycles).symbols_per_channel, times.search_cycles // times.cycles) + 2
        )
        began, ended = self.play(range(1, longest + 1, stride), before_any=3)
        assert len(set(ended - began)) == 1

    def check_traffic(self, resets=8):
        times = timetable(self.p, self.cycles)
        queue = 1 << times.queue_bits
        lengths = [1, 2 * queue, 2, 1, queue, 3, 20]
        began, ended = self.play(lengths, before_any=2, gaps=40)
        assert len(set(ended - began)) == 1
        self.play(lengths, gaps=10, stalls=85)
        self.play(lengths, before_any=2 * queue, blocked=(queue + 9) * times.cycles)  # which fills the queue
        self.play([1, 2, 1, 1, 3, 1, 1], blocked=3 * self.span)  # and this the banks
        self.play([5, 1, 9], before_any=4, gaps=10, stalls=30, resets=resets, reset_span=3 * self.span)


def main():
    for settings, cycles, stride in LARGE:
        p = load_profile("realtime", **settings)
        with tempfile.TemporaryDirectory() as folder:
            engine = Engine(p, cycles, "verilator", Path(folder), 600 // levels(p), "-O1")
            engine.check_times()
            engine.check_distances(stride)
            engine.check_traffic()
        print(f"PASS {settings}, CYCLES = {timetable(p, cycles).cycles}", flush=True)


if __name__ == "__main__":
    main()
