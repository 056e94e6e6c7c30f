"""`bb1.ber`, `bb1.explore` and their kin: the commands' numbers, with no folder."""

import csv
import dataclasses
import importlib
import inspect

import numpy as np
import pytest

import bb1
import bb1.spec
from bb1.api.system import SystemOptions
from bb1.channels.scenario import Scenario


def stored_column(folder, name):
    return [float(row[name]) for row in csv.DictReader((folder / "results.csv").read_text().splitlines())]


@pytest.mark.parametrize("name", ["ber", "explore"])
def test_a_function_has_a_keyword_for_each_option_of_its_command(name):
    options = importlib.import_module(f"bb1.cli.{name}").command.params
    keywords = {*inspect.signature(getattr(bb1, name)).parameters, *SystemOptions.__annotations__}
    assert {one.opts[0][2:].replace("-", "_") for one in options} == keywords - {"system"}


def test_ber_gives_its_commands_numbers_and_writes_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = bb1.ber(
        precoder=["bb1", "squid:gain=2"],
        profile="small",
        set={"r_bits": 5},
        users=2,
        modulation="16qam",
        snr_db=np.arange(0, 9, 4),
        trials=300,
        target_ber=0.2,
        seed=5,
    )
    assert not list(tmp_path.iterdir())
    line = "ber --precoder bb1,squid:gain=2 --profile small --set r_bits=5 --users 2 --modulation 16qam"
    line += " --snr-db 0:4:8 --trials 300 --target-ber 0.2 --seed 5 --out out"
    assert cli(*line.split()).out.startswith(str(found))
    assert [row["ber"] for row in found.table] == pytest.approx(stored_column(tmp_path / "out", "ber"), 1e-6)
    assert found.gaps[0.2][1]["gap_db"] > 0
    assert found.plot.png == (tmp_path / "out/ber.png").read_bytes()
    assert "<img" in found._repr_html_() and "symbol receiver" in found._repr_html_()


@pytest.mark.slow
def test_explore_gives_its_commands_numbers(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("bb1.studies.explorer.run.report", lambda *arguments: "")
    pins = {"bound": "projection", "node_budget": "none", "stack_depth": "full"}
    found = bb1.explore(antennas=4, users=1, target_ber=0.05, loss_db=0.3, trials=1024, set=pins)
    line = "explore --antennas 4 --users 1 --target-ber 0.05 --loss-db 0.3 --trials 1024"
    assert cli(*line.split(), *(f"--set={k}={v}" for k, v in pins.items()), "--out", tmp_path).status == 0
    assert found.profile == bb1.load_profile(tmp_path / "profile.toml") and not found.failure
    assert [row["cost"] for row in found.table] == pytest.approx(stored_column(tmp_path, "cost"), 1e-6)


def test_channels_come_as_a_path_a_record_or_an_array(tmp_path):
    H = Scenario(3, 4).block(0, 20).draw().H
    np.save(tmp_path / "h.npy", H.T)
    record = bb1.read_channels(str(tmp_path / "h.npy"), axes="bun", pick_users=[0, 2])
    assert "20 channels of 2 users and 4 antennas" in str(record) and "<img" in record._repr_html_()
    assert record.table[1]["most"] == pytest.approx(20 * np.log10(np.linalg.cond(H[:, ::2]).max()))
    inputs = [{"input": tmp_path / "h.npy", "axes": "bun", "pick_users": "0,2"}]
    inputs += [{"input": record}, {"input": H[:, ::2]}]
    first, *others = (bb1.ber(precoder="wf", snr_db=3, trials=40, **one).table for one in inputs)
    assert others == [first, first]


def test_a_label_stays_text_in_a_notebook(tmp_path):
    (tmp_path / "<b>.toml").write_text("antennas = 3")
    profiles = [tmp_path / "<b>.toml", bb1.load_profile(antennas=3)]
    page = bb1.ber(profile=profiles, snr_db=0, trials=2).table._repr_html_()
    assert "<td>&lt;b&gt; (bit-true)</td>" in page and "<td>profile 2 (bit-true)</td>" in page


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"antenas": 4}, "did you mean 'antennas'"),
        ({"antennas": 4.5}, "antennas must be a whole number"),
        ({"trials": 0}, "trials must be a positive integer"),
        ({"jobs": 0}, "jobs must be a positive integer"),
        ({"target_ber": "low"}, "target_ber must be a number"),
        ({"receiver": "pilot"}, "unknown receiver"),
        ({"set": "r_bits=4"}, "set takes a dict"),
        ({"profile": 7}, "not 7"),
        ({"input": [1, 2]}, r"shape \(2,\)"),
        ({"input": [[1, np.nan]]}, "NaN at realization 0, user 0, antenna 1"),
        ({"input": [[1, 2]], "axes": "bu"}, "--axes cannot apply"),
    ],
)
@pytest.mark.parametrize("name", ["ber", "explore"])
def test_bad_keywords_are_refused(name, keywords, said):
    with pytest.raises(bb1.InputError, match=said):
        getattr(bb1, name)(**keywords)


@pytest.mark.parametrize("name", ["small", "fast", "stream", "realtime"])
def test_quantize_takes_a_batch_and_search_takes_its_tables(name):
    p = bb1.load_profile(name, antennas=4)
    H, s, n0, _ = Scenario(3, 4).block(0, 3).draw().problems(8)
    batch, solved = bb1.quantize(H, s, n0, p), bb1.solve_fixed(H, s, n0, p)
    assert [one.stimulus for one in batch] == [bb1.quantize(H[k], s[k], n0[k], p).stimulus for k in range(3)]
    for one, n in zip(batch, solved.n, strict=True):
        by_words = bb1.search(one.stimulus, p)
        assert bb1.search(one, p) == bb1.search(bb1.spec.tables_of(p, one.stimulus), p) == by_words
        assert by_words["n"] == n


def test_search_reads_the_tables_and_not_the_words_beside_them():
    p = bb1.load_profile(antennas=4)
    first, second = bb1.quantize(*Scenario(3, 4).block(0, 2).draw().problems(8)[:3], p)
    edited = dataclasses.replace(first, r=second.r, v=second.v, start=second.start)
    named = {"R": second.r.val, "v": second.v, "start": second.start}
    assert bb1.search(edited, p) == bb1.search(named, p) == bb1.search(second, p) != bb1.search(first, p)
    with pytest.raises(bb1.InputError, match=r"R\[0\]\[0\]: .* is not an integer"):
        bb1.search(named | {"R": second.r.val + 0.5}, p)
    with pytest.raises(bb1.InputError, match="one problem, not of 2"):
        bb1.search({"R": [first.r.val, second.r.val], "v": [first.v.val, second.v.val]}, p)


def test_the_version_is_the_commands(cli):
    assert cli("--version").out.split()[-1] == bb1.__version__ > "0.1.0"
