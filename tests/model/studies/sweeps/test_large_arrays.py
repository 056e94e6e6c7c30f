"""Sweeps of large arrays, the marks of a node budget, and the gaps between curves."""

import csv
import json
import math
import tracemalloc

import numpy as np
import pytest

import bb1
from bb1.channels.scenario import Scenario
from bb1.frontend.on_chip import channel_words
from bb1.spec.factor import factor
from bb1.studies.sweeps import ber, checkpoint, plot, runner
from bb1.studies.sweeps.gaps import gaps
from bb1.studies.sweeps.tally import Moments


def table(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """The SNRs that the first panel marks. No picture is rendered."""
    marked = []

    def png(canvas):
        lines = [line for line in canvas.axes[0].lines if "budget ended" in line.get_label()]
        marked.extend(snr for line in lines for snr in line.get_xdata())
        return b""

    monkeypatch.setattr(plot, "png", png)
    return marked


@pytest.mark.slow
@pytest.mark.parametrize("command", ["ber", "nodes"])
def test_only_points_that_a_budget_touched_are_marked(cli, tmp_path, drawn, command):
    trials = Scenario(4, 40).block(0, 40).draw()
    hits = [bb1.solve(trials.H, trials.s, n0, node_budget=2000).budget_hit.sum() for n0 in (10, 0.1)]
    assert hits[0] == 0 < hits[1]
    system = ("--antennas=40", "--users=4", "--snr-db=-10,10", "--trials=40", "--out", tmp_path)
    out = cli(command, "--precoder=bb1:node_budget=2000", *system).out
    assert [int(row["budget_hits"]) for row in table(tmp_path)] == hits
    assert [line.partition("* ")[2] for line in out.splitlines()[1:3]] == ["", str(hits[1])]

    assert drawn == [10]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["ber", "nodes"])
def test_every_flag_of_a_profile_is_counted_and_explained(cli, tmp_path, command):
    narrow = {"antennas": 4, "n_bits": 14, "a_bits": 15, "stack_depth": 5, "r_frac": 6, "node_budget": 20}
    H, s, n0, _ = Scenario(3, 4).block(0, 40).draw().problems(5)
    result = bb1.solve_fixed(H, s, n0, bb1.load_profile("stream", **narrow))
    counts = {
        "budget_hits": result.budget_hit.sum(),
        "stack_overflows": result.stack_overflow.sum(),
        "saturated_searches": result.saturated.sum(),
        "saturated_tables": np.count_nonzero(result.saturations),
    }
    assert len({0, *counts.values()}) == 5
    profile = ("--profile=stream", *(f"--set={key}={value}" for key, value in narrow.items()))
    out = cli(command, *profile, "--snr-db=5", "--trials=40", "--out", tmp_path).out
    floating, bit_true = table(tmp_path)
    assert {name: (int(floating[name]), int(bit_true[name])) for name in counts} == {
        name: (0, count) for name, count in counts.items()
    }
    assert [int(text) for text in out.splitlines()[2].split("* ")[1:]] == list(counts.values())
    assert all(f"* {name}: " in out for name in counts) and "widen n_bits" in out


@pytest.mark.parametrize("command", ["ber", "nodes"])
@pytest.mark.parametrize(("name", "p_bits"), [("stream", 8), ("realtime", 6)])
def test_a_chips_flag_is_counted_as_the_specification_raises_it(cli, tmp_path, command, name, p_bits):
    chip = {"antennas": 4, "factor": "engine", "p_bits": p_bits}
    p, trials = bb1.load_profile(name, **chip), Scenario(3, 4).block(0, 40).draw()
    sent = [channel_words(trials.problems(snr_db), p)[0] for snr_db in (-10, 10)]
    counts = [sum(factor(p, words.integers(k)).imprecise for k in range(40)) for words in sent]
    assert counts[0] == 0 < counts[1] < 40
    profile = ("--profile", name, *(f"--set={key}={value}" for key, value in chip.items()))
    out = cli(command, *profile, "--snr-db=-10,10", "--trials=40", "--out", tmp_path).out
    assert [int(row["imprecise_results"]) for row in table(tmp_path)] == [0, 0, *counts]
    assert "widen p_bits" in out


def test_flags_that_a_checkpoint_did_not_count_are_not_taken_for_none(cli, tmp_path, monkeypatch):
    def edit(item):
        return item[0], item[1]._replace(tally={k: v for k, v in item[1].tally.items() if "satur" not in k})

    first_release(tmp_path, monkeypatch, edit)
    line = ("ber", "--profile=stream", "--antennas=4", "--snr-db=0", "--trials=20", "--out", tmp_path)
    assert "*" not in cli(*line).out
    resumed = cli(*line)
    assert "resuming" in resumed.err and "* unknown" in resumed.out
    assert [row["saturated_searches"] for row in table(tmp_path)] == ["0", ""]


def test_every_tree_and_loading_has_the_same_error_rate_and_its_own_nodes(cli, tmp_path):
    curves = [f"bb1:tree={t}:loading={d}" for t in ("complex", "real") for d in ("uniform", "weighted")]
    for command, column, different in (("ber", "ber", 1), ("nodes", "mean", 4)):
        line = ("--antennas=8", "--snr-db=5", "--trials=20", "--precoder", ",".join(curves))
        assert "*" not in cli(command, *line, "--out", tmp_path / command).out
        assert len({row[column] for row in table(tmp_path / command)}) == different


def test_the_defaults_of_a_large_array_end_and_are_stored(cli, tmp_path):
    assert cli("ber", "--antennas=256", "--users=2", "--trials=1", "--out", tmp_path).status == 0
    stored = json.loads((tmp_path / "settings.json").read_text())
    curves = {curve["precoder"]: curve for curve in stored["curves"]}
    assert (curves["bb1"]["node_budget"], curves["squid"]["gain"], "c2po" in curves) == (10**6, 1, True)
    assert stored["snr_db"][-1] < 0


def test_a_block_of_any_system_is_a_few_megabytes():
    for users, antennas in ((8, 256), (256, 256), (1, 33)):
        assert 0 < 16 * users * antennas * runner.block_size(Scenario(users, antennas), 256) <= 1 << 21


def first_release(folder, monkeypatch, edit):
    """Leave the next sweep's checkpoint behind, without what the first release did not store."""

    def keep(sweep, files):
        curves = [
            {key: value for key, value in curve.items() if key not in ("tree", "loading")}
            for curve in sweep.settings["curves"]
        ]
        checkpoint.save(folder, sweep.settings | {"curves": curves}, dict(map(edit, sweep.states.items())))
        monkeypatch.setattr(runner.Sweep, "finish", finish)

    finish = runner.Sweep.finish
    monkeypatch.setattr(runner.Sweep, "finish", keep)


def test_budget_hits_that_a_checkpoint_did_not_count_are_not_taken_for_none(
    cli, tmp_path, monkeypatch, drawn
):
    def edit(item):
        return item[0], item[1]._replace(tally={k: v for k, v in item[1].tally.items() if k[:4] in known})

    known = ("ber ", "ser ", "mse ")
    first_release(tmp_path, monkeypatch, edit)
    line = ("ber", "--antennas=4", "--precoder=bb1:node_budget=999,wf", "--snr-db=0,9", "--trials=300")
    assert "*" not in cli(*line, "--target-ber=0.2", "--out", tmp_path).out
    resumed = cli(*line, "--target-ber=0.2", "--out", tmp_path)
    assert "resuming" in resumed.err and "* unknown" in resumed.out and drawn == [0, 9]
    assert [row["budget_hits"] for row in table(tmp_path)] == ["", "", "0", "0"]


def test_nodes_of_the_complex_tree_in_a_checkpoint_are_not_taken_for_the_real_trees(
    cli, tmp_path, monkeypatch
):
    line = ("nodes", "--antennas=18", "--precoder=bb1", "--snr-db=-5", "--trials=8", "--out", tmp_path)
    trials = Scenario(3, 18).block(0, 8).draw()

    def edit(item):
        wrong = item[1].tally | {"nodes": item[1].tally["budget_hit"]}
        return "bb1 -5.0", item[1]._replace(tally=wrong)

    first_release(tmp_path, monkeypatch, edit)
    cli(*line)
    assert "resuming" in cli(*line).err
    assert int(table(tmp_path)[0]["worst"]) == bb1.solve(*trials.problems(-5)[:3]).nodes.max()


def made_up(rng, shift_db, paired=True, hits=(0, 0, 0, 0)):
    """Two curves that fall a decade in 2 dB and share their luck. The second lies `shift_db` to the right."""
    snrs, luck = [0.0, 1.0, 2.0, 3.0], rng.exponential(size=(400, 1)) * rng.uniform(0.7, 1.3, (400, 2))
    tallies = []
    for snr in snrs:
        rates = luck * 0.01 * 10 ** ((np.array([0, shift_db]) - snr) / 2)
        own = {f"{name} {k}": Moments.of(rates[:, k]) for k in (0, 1) for name in ("ber", "ser", "mse")}
        tallies.append(own | ({"bers": Moments.of(rates)} if paired else {}))
    curves = [
        [
            ber._row(k, ber.Curve(str(k), "wf"), snr, runner.Measured(tally, 400, "")) | {"budget_hits": hit}
            for snr, tally, hit in zip(snrs, tallies, hits if k == 0 else [0] * 4, strict=True)
        ]
        for k in (0, 1)
    ]
    return gaps(curves, tallies, 0.01 * 10**-0.65)[1]


@pytest.mark.parametrize(
    ("shift_db", "paired", "widest"), [(0.2, True, 0.07), (0.2, False, 0.25), (1.5, True, 0.25)]
)
def test_a_gaps_interval_covers_the_truth(shift_db, paired, widest):
    rng = np.random.default_rng(1)
    found = [made_up(rng, shift_db, paired) for _ in range(100)]
    assert sum(row["gap_low"] < shift_db < row["gap_high"] for row in found) >= 90
    assert max(row["gap_high"] - row["gap_db"] for row in found) < widest


@pytest.mark.parametrize(("hits", "marked"), [((5, 0, 0, 5), False), ((0, 0, 1, 0), True)])
def test_a_gap_is_marked_if_it_rests_on_a_marked_point(hits, marked):
    row = made_up(np.random.default_rng(1), 0.2, hits=hits)
    assert (row["budget"], math.isfinite(row["gap_db"])) == (marked, True)


def test_a_search_that_is_far_too_hard_takes_bounded_memory():
    H, s, n0, _ = Scenario(8, 256).block(0, 1).draw().problems(15)
    bb1.solve(H, s, n0, node_budget=1000)
    tracemalloc.start()
    assert bb1.solve(H, s, n0, node_budget=30_000_000, jobs=1).budget_hit.all()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
