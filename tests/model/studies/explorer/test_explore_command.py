"""bb1 explore from end to end, on systems small enough to take a second."""

import csv
import dataclasses
import json
import re
import shutil

import numpy as np
import pytest

import bb1
from bb1.api.engines import engine_models
from bb1.channels.problems import problems
from bb1.channels.scenario import Scenario
from bb1.cli import run
from bb1.frontend import prepare
from bb1.spec import levels
from bb1.studies.explorer import measure, meter, plots, report
from bb1.studies.explorer.engine import rate
from bb1.studies.sweeps.checkpoint import released_trials
from bb1.studies.sweeps.tally import Histogram
from bb1_tb.engines.pipelined.area import estimate as pipelined_area
from bb1_tb.engines.registry import area_model, cycle_model, fixed_rate
from stored import RELEASE_1

pytestmark = pytest.mark.slow

SYSTEM = ("--antennas", 5, "--users", 2)
SMALL = (*SYSTEM, "--target-ber", 0.03, "--loss-db", 0.3, "--trials", 4096, "--set", "bound=projection")
GRID = (*SMALL, "--grid", "r_bits=3,8", "--grid", "node-budget=1,none")


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Every file, less the report's images."""
    return {path.name: re.sub(rb'base64,[^"]*', b"", path.read_bytes()) for path in folder.iterdir()}


def crossing(rows, target):
    snrs, rates = np.array([(row["snr_db"], row["ber"]) for row in rows], float).T
    return np.interp(-np.log(target), -np.log(rates), snrs)


@pytest.fixture(autouse=True)
def without_plots(monkeypatch):
    """They take longer than a small search. `explored`, which is set up first, draws them."""
    for name in ("trade_offs", "error_rates", "effort"):
        monkeypatch.setattr(plots, name, lambda *arguments: b"")


@pytest.fixture(scope="module")
def explored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explored")
    assert run(["explore", *map(str, SMALL), "--jobs", "2", "--out", str(folder)]) == 0
    return folder


def test_the_profile_holds_its_budget_in_bb1_ber_on_another_seed(cli, explored, tmp_path):
    arguments = ("--snr-db", "4:1:11", "--trials", 8192, "--precision", 0, "--seed", 9, "--out", tmp_path)
    assert cli("ber", *SYSTEM, "--profile", explored / "profile.toml", *arguments).status == 0
    rows = table(tmp_path / "results.csv")
    loss = crossing(rows[8:], 0.03) - crossing(rows[:8], 0.03)
    (chosen,) = [row for row in table(explored / "results.csv") if row["recommended"] == "1"]
    assert loss <= 0.3
    assert loss == pytest.approx(float(chosen["loss_db"]), abs=0.1)
    assert bb1.load_profile(explored / "profile.toml").r_bits == int(chosen["r_bits"]) < 8


def test_the_confirmation_has_the_users_draws_and_the_search_has_others(cli, explored, tmp_path):
    rows = table(explored / "results.csv")
    chosen = rows[-1]
    again = ("--profile", explored / "profile.toml", "--grid", f"r_bits={chosen['r_bits']}")
    assert cli("explore", *SMALL, *again, "--out", tmp_path).status == 0
    assert table(tmp_path / "results.csv")[0]["loss_db"] == chosen["loss_db"]
    short = next(row for row in rows if row["trials"] == "512")
    again = ("--grid", f"r_bits={short['r_bits']}", "--set", f"v_bits={short['v_bits']}", "--trials", 512)
    assert cli("explore", *SMALL, *again, "--out", tmp_path).status == 0
    same_count = table(tmp_path / "results.csv")[0]
    assert abs(float(same_count["floating_snr_db"]) - float(short["floating_snr_db"])) > 0.02


def test_every_tree_loading_and_order_is_weighed_and_the_choice_has_an_engine(cli, explored, tmp_path):
    rows = [row for row in table(explored / "results.csv") if row["stage"] == "structure"]
    by_choice = {(row["tree"], row["loading"], row["column_order"]): row for row in rows}
    assert len(by_choice) == len(rows) == 8
    H, s, n0, _ = Scenario(2, 5).block(0, 12).draw().problems(7)
    for (tree, loading, order), row in by_choice.items():
        p = bb1.load_profile(antennas=5, tree=tree, loading=loading, column_order=order)
        R = prepare(problems(H[0], s, n0), p, True).tables.r
        assert row["factorization"] == ("each channel" if (R[0] == R).all() else "each symbol vector")
        assert (int(row["block_rams"]) > 0) == (tree == "real")
    assert len({row["nodes_mean"] for row in rows}) == 8
    assert bb1.load_profile(explored / "profile.toml").tree == "complex"
    options = ("--users", 2, "--count", 2, "--no-directed", "--out", tmp_path)
    assert cli("vectors", "--profile", explored / "profile.toml", *options).status == 0


def test_a_large_array_gets_the_real_tree_and_the_area_of_its_engine(cli, tmp_path):
    pins = (
        "loading=weighted",
        "r_bits=9",
        "v_bits=9",
        "stack_depth=full",
        "cost_bits=20",
        "node_budget=none",
    )
    system = ("--antennas=33", "--users=2", "--target-ber=0.1", "--loss-db=1", "--trials=128")
    result = cli("explore", *system, *(f"--set={pin}" for pin in pins), "--out", tmp_path)
    assert result.status == 0 and "once for each symbol vector" in result.out
    p, rows = bb1.load_profile(tmp_path / "profile.toml"), table(tmp_path / "results.csv")
    assert (p.antennas, p.tree, p.loading, p.cost_bits) == (33, "real", "weighted", 20)
    assert [row["column_order"] for row in rows if row["stage"] == "structure"] == ["norm", "wiener"]
    area = pipelined_area(p)
    assert int(rows[-1]["area"]) == area.luts + 536 * area.multipliers + 402 * area.block_rams
    assert f"{area.block_rams} block RAMs" in (tmp_path / "report.html").read_text()


def test_the_report_stands_alone_and_starts_with_the_recommendation(explored):
    text = (explored / "report.html").read_text()
    assert {link[:15] for link in re.findall(r'(?:src|href)="([^"]*)', text)} == {"data:image/png;"}
    assert text.index("Recommended:") < text.index("<h2") < text.index("<img")


def test_text_is_escaped(cli, tmp_path, monkeypatch):
    text, real = "<b>&", report.report

    def with_markup(found, stored):
        return real(dataclasses.replace(found, failure=text, notes=[text]), {"file": text})

    monkeypatch.setattr("bb1.studies.explorer.run.report", with_markup)
    monkeypatch.setattr(report, "label", lambda profile: text)
    assert cli("explore", *SMALL, "--set", "r_bits=8", "--set", "v_bits=8", "--out", tmp_path).status == 0
    page = (tmp_path / "report.html").read_text()
    assert "<b>" not in page
    assert all(
        f"{before}&lt;b&gt;&amp;" in page for before in ('failed">', "<p>", "<td>", "file&#34;: &#34;")
    )


def test_an_interrupted_run_resumes_to_the_same_files_on_one_core(cli, explored, tmp_path, monkeypatch):
    precode, calls = measure._precode, []

    def counted(*arguments):
        calls.append(1)
        if len(calls) == 60:
            raise KeyboardInterrupt
        return precode(*arguments)

    monkeypatch.setattr(measure, "_precode", counted)
    monkeypatch.setattr(measure, "_MEMO_BLOCKS", 0)
    monkeypatch.setattr(measure, "_memo", type(measure._memo)())
    assert cli("explore", *SMALL, "--jobs", 1, "--out", tmp_path).status == 130
    assert "resuming" in cli("explore", *SMALL, "--jobs", 1, "--out", tmp_path).err
    assert contents(tmp_path) == contents(explored)
    assert not measure._memo


def test_the_first_releases_checkpoint_names_a_profile_as_this_one_does():
    points = json.loads((RELEASE_1 / "checkpoints/explore/checkpoint.json").read_text())["points"]
    assert any(meter._name(bb1.load_profile(antennas=5)) in key.split() for key in points)


def test_a_checkpoint_of_the_first_release_resumes_and_one_of_other_code_does_not(cli, explored, tmp_path):
    folder = shutil.copytree(RELEASE_1 / "checkpoints/explore", tmp_path / "out")
    stored = (folder / "checkpoint.json").read_text()
    (folder / "checkpoint.json").write_text(stored.replace('"explorer": "7', '"explorer": "8'))
    assert "with explorer = 8" in cli("explore", *SMALL, "--out", folder).err
    (folder / "checkpoint.json").write_text(stored)
    assert "resuming" in cli("explore", *SMALL, "--out", folder).err
    assert contents(folder) == contents(explored)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (
            ("--users", 4, "--target-ber", 1e-4, "--loss-db", 9),
            "floating point itself does not reach a BER of 0.0001",
        ),
        (("--set", "node_budget=1", "--set", "tree=complex", "--set", "loading=uniform"), "the BER is still"),
        (("--trials", 600, "--set", "r_bits=4", "--set", "v_bits=5"), "More --trials"),
    ],
)
def test_a_failure_is_said_and_takes_the_older_profile_away(cli, explored, tmp_path, arguments, said):
    for name, content in contents(explored).items():
        (tmp_path / name).write_bytes(content)
    result = cli("explore", *SMALL, *arguments, "--out", tmp_path)
    assert (result.status, said in result.out) == (1, True)
    assert said[1:] in (tmp_path / "report.html").read_text()
    assert not (tmp_path / "profile.toml").exists()


def test_a_pinned_eigenbound_reports_its_own_signals(cli, tmp_path):
    pins = ("bound=eigen", "r_format=Q3.7", "v_format=Q4.6", "stack_depth=full", "node_budget=none")
    arguments = [word for pin in pins for word in ("--set", pin)]
    assert cli("explore", *SMALL, *arguments, "--out", tmp_path).status == 0
    p, text = bb1.load_profile(tmp_path / "profile.toml"), (tmp_path / "report.html").read_text()
    assert (p.bound, p.r_bits, p.r_frac, p.v_bits, p.v_frac, p.node_budget) == ("eigen", 10, 7, 10, 6, None)
    assert all(f"<td>{name}</td>" in text for name in ("centre", "gap", "distance", "T"))


def test_an_engine_that_forms_v_is_explored_and_passes_the_bench(cli, need, tmp_path):
    need("iverilog")
    out, vectors = tmp_path / "out", tmp_path / "set"
    assert cli("explore", *SMALL, "--set", "mrt=engine", "--out", out).status == 0
    p, rows = bb1.load_profile(out / "profile.toml"), table(out / "results.csv")
    assert (p.mrt, p.users, p.s_bits) == ("engine", 2, 2) and p.m_bits < 8
    assert {row["factorization"] for row in rows} == {"each channel"}
    assert float(rows[-1]["words_per_vector"]) == pytest.approx(3 + (2 + 15 + 10) / 14, abs=0.01)
    assert "Each channel takes 27 more" in (out / "report.html").read_text()
    options = ("--count", 20, "--no-directed", "--out", vectors)
    assert cli("vectors", "--profile", out / "profile.toml", *options).status == 0
    assert cli("sim", vectors, "--simulator", "icarus", "--build-dir", tmp_path / "build").status == 0


@pytest.mark.parametrize(
    ("arguments", "users", "s_bits"),
    [
        (("--set=mrt=engine", "--users=1", "--modulation=16-QAM"), 1, 3),
        (("--set=mrt=engine", "--set=users=2", "--set=s_bits=5", "--profile=massive"), 2, 5),
        (("--profile=stream", "--users=1"), 1, 3),
        (("--profile=stream", "--users=1", "--modulation=8psk"), 1, 4),
    ],
)
def test_an_engine_that_forms_v_is_sized_to_the_system(cli, tmp_path, monkeypatch, arguments, users, s_bits):
    monkeypatch.setattr(plots, "grid", lambda found: b"")
    system = ("--antennas=3", "--target-ber=0.2", "--trials=64", "--grid=n_bits=4,full")
    assert cli("explore", *system, *arguments, "--out", tmp_path).status == 0
    limited, whole = table(tmp_path / "results.csv")
    assert (int(whole["users"]), int(whole["s_bits"]), whole["loading"]) == (users, s_bits, "uniform")
    assert (limited["saturated"], whole["saturated"]) == (limited["cycle_trials"], "0")


@pytest.mark.parametrize(("name", "system"), [("fast", {}), ("stream", {}), ("massive", {"antennas": 12})])
def test_the_rate_is_that_of_the_engines_schedule_on_the_same_searches(name, system):
    p = bb1.load_profile(name, node_budget=2000, **system)
    cycles = bb1.solve_fixed(*Scenario().block(0, 2800).draw().problems(6)[:3], p).cycles
    times = cycle_model(p).schedule(p, cycles - levels(p) - 1, 14)
    rating = rate(engine_models(p), p, Histogram.of(cycles))
    assert rating.cycles_per_vector == pytest.approx(times.cycles_per_vector, rel=0.03)
    assert rating.mean_latency == pytest.approx(times.latencies.mean(), rel=0.03)
    assert rating.worst_latency == pytest.approx(times.latencies.max(), rel=0.03)


def test_k_is_searched_with_the_real_time_engines_area_and_rate(cli, tmp_path):
    system = ("--antennas=6", "--users=2", "--target-ber=0.03", "--loss-db=0.5", "--trials=2048")
    result = cli("explore", *system, "--profile=realtime", "--out", tmp_path)
    assert result.status == 0
    p, rows = bb1.load_profile(tmp_path / "profile.toml"), table(tmp_path / "results.csv")
    assert len({row["k_best"] for row in rows}) > 1 and p.m_bits < 10
    assert int(rows[-1]["luts"]) == area_model(p).estimate(p).luts
    timing, clock = fixed_rate(p), float(rows[-1]["clock_mhz"])
    assert float(rows[-1]["vectors_per_second"]) == pytest.approx(1e6 * clock / timing.cycles)
    assert float(rows[-1]["latency_worst_us"]) == pytest.approx(timing.latency / clock)
    assert f"with {timing.symbols_per_channel} vectors for each channel" in result.out
    assert f"K = {p.k_best} and one beta" in (tmp_path / "report.html").read_text()


def test_k_best_without_an_engine_is_sized_by_counting(cli, tmp_path):
    result = cli("explore", *SMALL, "--set=k_best=4", "--out", tmp_path)
    chosen = table(tmp_path / "results.csv")[-1]
    assert result.status == 0 and "no engine" in result.out and chosen["luts"] == chosen["clock_mhz"] == ""
    assert int(chosen["area"]) == int(chosen["product_bits"]) + int(chosen["stored_bits"])


def test_the_channel_receiver_costs_qam_more_and_is_named():
    system = {"antennas": 8, "users": 1, "modulation": "16qam", "symbols_per_channel": 4, "target_ber": 0.02}
    symbol, channel = (
        bb1.explore(**system, profile="realtime", grid={"k_best": [2]}, trials=128, receiver=receiver)
        for receiver in ("symbol", "channel")
    )
    assert channel.table[0]["loss_db"] > symbol.table[0]["loss_db"] > 0
    assert channel.table[0]["floating_snr_db"] == symbol.table[0]["floating_snr_db"]
    assert "channel receiver" in str(channel) and symbol.table[0]["receiver"] == "symbol"


def test_a_release_resumes_with_its_own_default_of_trials(tmp_path):
    folder = shutil.copytree(RELEASE_1 / "checkpoints/explore", tmp_path / "out")
    assert (released_trials(folder), released_trials(tmp_path)) == (4096, None)


def test_a_grid_measures_the_profile_as_it_is(cli, tmp_path):
    assert cli("explore", *GRID, "--set", "v_bits=11", "--out", tmp_path).status == 0
    rows = table(tmp_path / "results.csv")
    assert [(row["r_bits"], row["node_budget"], row["v_bits"], row["holds"]) for row in rows] == [
        ("3", "1", "11", "0"),
        ("3", "none", "11", "0"),
        ("8", "1", "11", "0"),
        ("8", "none", "11", "1"),
    ]
    assert rows[0]["cycles_worst"] == "9"  # 5 for the start vector, 3 steps and 1
    assert not (tmp_path / "profile.toml").exists()


def test_a_file_sets_the_size_and_the_report_says_what_the_interval_means(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(plots, "grid", lambda found: b"")
    np.save(tmp_path / "h.npy", np.random.default_rng(1).normal(size=(7, 1, 3, 2)) @ [1, 1j])
    arguments = ("--input", tmp_path / "h.npy", "--grid", "v_bits=6", "--trials", 512)
    assert cli("explore", *arguments, "--out", tmp_path / "out").status == 0
    assert json.loads((tmp_path / "out/settings.json").read_text())["base"]["antennas"] == 3
    assert "7 channels, with new symbols" in (tmp_path / "out/report.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("--target-ber", "nan"), "--target-ber must be"),
        (("--loss-db", 0), "--loss-db must be"),
        (("--grid", "r_bits"), "KEY=V1,V2"),
        (("--grid", "rbits=4"), "did you mean 'r_bits'"),
        (("--grid", "r_bits=2"), "r_bits = 2"),
        (("--grid", "r_bits=4,4.0"), "a value twice"),
        (("--grid", "r_bits=4", "--set", "r_format=Q2.4"), "named twice"),
        (("--grid", "r_bits=4") * 3, "one setting or two"),
        (("--grid", "node_budget=" + ",".join(map(str, range(1, 402)))), "limit of 400"),
        (("--antennas", 129), "less than or equal to 128"),
        (("--antennas", 64, "--set", "tree=complex"), "less than or equal to 32"),
        (("--profile=realtime", "--set=k_best=none"), "set k_best"),
        (("--trials", 4096), "give --trials 60000 or more"),
        (("--set=mrt=engine", "--set=users=4", "--users=2"), "2 users and the profile 4"),
        (("--set=mrt=engine", "--set=column_order=wiener"), "R depends on s"),
        (("--set=bound=eigen", "--set=y_drop=1"), "exact rows only"),
        (("--antennas", 6, "--set", "antennas=8"), "6 antennas"),
    ],
)
def test_bad_input_is_refused_before_any_output(cli, tmp_path, arguments, said):
    result = cli("explore", *arguments, "--out", tmp_path / "out")
    assert (result.status, said in result.err) == (2, True)
    assert not (tmp_path / "out").exists()
