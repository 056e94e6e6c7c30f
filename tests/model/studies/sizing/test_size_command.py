"""`bb1 size` and `bb1.size`, on small systems at a high BER."""

import csv
import inspect
import json
import re
import shlex

import numpy as np
import pytest

import bb1
from bb1.api.system import SystemOptions
from bb1.cli.size import command
from bb1.studies.explorer.loss import Loss
from bb1.studies.sizing.study import Study

pytestmark = pytest.mark.slow

SMALL = {"antennas": 6, "users": 2, "target_ber": 0.02, "rate": 20e6, "latency_us": 50, "loss_db": 0.5}


def options(**changes):
    return [f"--{name.replace('_', '-')}={value}" for name, value in (SMALL | changes).items()]


def stored_rows(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


@pytest.fixture(scope="module")
def found():
    return bb1.size(**SMALL)


def test_the_function_has_a_keyword_for_each_option():
    keywords = {*inspect.signature(bb1.size).parameters, *SystemOptions.__annotations__}
    named = {one.opts[0][2:].replace("-", "_") for one in command.params}
    assert named == keywords - {"system", "receiver", "symbols_per_channel"}


def test_the_cheapest_design_that_serves_is_chosen_and_holds_on_other_draws(found):
    (chosen,) = (row for row in found.table if row["verdict"] == "chosen")
    others = [row for row in found.table if row["verdict"] == "serves"]
    assert len(found.table) == 22 and others and chosen["area"] < min(row["area"] for row in others)
    assert chosen["loss_high_db"] <= 0.5 and chosen["vectors_per_second"] >= 20e6
    assert chosen["k_best"] == found.profile.k_best and found.parameters == {"CYCLES": chosen["cycles"]}
    assert chosen["factor"] == found.profile.factor == "host"
    assert "<img" in found._repr_html_()

    other = bb1.ber(profile=found.profile, snr_db="5:1:8", trials=3000, precision=0, target_ber=0.02, seed=7)
    (gaps,) = other.gaps.values()
    assert gaps[1]["gap_db"] == pytest.approx(chosen["loss_db"], abs=0.06)


def test_each_architecture_is_also_listed_on_chip(found):
    host, chip = ([row for row in found.table if row["factor"] == one] for one in ("host", "engine"))
    assert [row["architecture"] for row in host] == [row["architecture"] for row in chip]
    assert [row["reason"] for row in chip if not row["luts"]] == [
        "its R depends on s, and the factorizer takes only H"
    ]
    for beside, own in zip(host[:8], chip[:8], strict=True):
        assert own["loss_db"] == pytest.approx(beside["loss_db"], abs=0.15) and own["luts"] > beside["luts"]
        assert (own["host_factorizations_per_second"], beside["host_factorizations_per_second"]) == (0, 1000)
        assert own["host_words_per_second"] == 1000 * (4 + (2 * 6 * 2))  # the header, d, the gain and H
        assert own["factor_us"] > beside["lead_us"] and beside["factor_us"] is None


def test_without_a_host_a_chip_is_chosen(cli, tmp_path):
    done = cli("size", *options(factor="engine"), "--out", tmp_path)
    assert done.status == 0 and "chosen: 1 real-time chip with" in done.out
    assert bb1.load_profile(tmp_path / "profile.toml").factor == "engine"
    assert {row["factor"] for row in stored_rows(tmp_path)} == {"engine"}
    assert 'top = "bb1_realtime_chip"' in (tmp_path / "dut.toml").read_text("utf-8")
    assert "On chip, in" in (tmp_path / "report.html").read_text("utf-8")


def test_a_checkpoint_from_before_the_chips_resumes(cli, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Study, "cheapest", interrupt)
    cli("size", *options(), "--out", tmp_path)
    file = tmp_path / "checkpoint.json"
    stored = json.loads(file.read_text())
    del stored["settings"]["factor"]
    for digest, said in (("12345678", "with measure = 12345678"), ("42dd872a", "resuming after")):
        file.write_text(json.dumps(stored | {"settings": stored["settings"] | {"measure": digest}}))
        assert said in cli("size", *options(), "--out", tmp_path).err


def test_the_command_gives_the_functions_numbers_and_a_failure_removes_its_profile(cli, found, tmp_path):
    out = tmp_path / "<b> & it's"
    done = cli("size", *options(), "--out", out)
    assert done.status == 0 and all(word in done.out for word in ("measured", "modelled", "assumed"))
    assert bb1.load_profile(out / "profile.toml") == found.profile
    losses = [float(row["loss_db"] or 0) for row in stored_rows(out)]
    assert losses == pytest.approx([row["loss_db"] or 0 for row in found.table], rel=1e-6)
    page = (out / "report.html").read_text("utf-8")
    assert "&lt;b&gt; &amp; it" in page and "factorization on the host" in page

    done = cli("size", *options(latency_us=0.01), "--out", out)
    assert done.status == 1 and "--latency-us 0.03" in done.out and "in place of 0.01" in done.out
    assert not (out / "profile.toml").exists() and not (out / "dut.toml").exists()
    assert "No design serves" in (out / "report.html").read_text("utf-8")


def test_a_design_is_judged_by_the_upper_end_of_its_confirmation(found, monkeypatch):
    measured = Study.fresh_loss

    def unsure(study, p, trials):
        return Loss(0.3, 0.09, 0.51, trials, 6.4) if p == found.profile else measured(study, p, trials)

    monkeypatch.setattr(Study, "fresh_loss", unsure)
    assert bb1.size(**SMALL).profile.k_best == found.profile.k_best + 1


@pytest.mark.parametrize(
    ("changes", "relaxed"),
    [
        ({"device": "luts=2000,multipliers=0"}, {"--device", "--loss-db", "--rate"}),
        ({"latency_us": 1, "update_us": 2}, {"--latency-us", "--update-us"}),
        ({"latency_us": 0.01, "device": "luts=100"}, {"--device"}),
    ],
)
def test_each_piece_of_advice_lets_a_design_serve(cli, tmp_path, changes, relaxed):
    done = cli("size", *options(**changes), "--out", tmp_path)
    ways = [
        re.findall(r"(--\S+) (\S+) in place of", way) for way in done.out.split("FAIL:")[1].split("; or ")
    ]
    assert done.status == 1 and {way[0][0] for way in ways} == relaxed
    for way in ways:
        assert cli("size", *options(**changes | dict(map(as_keyword, way))), "--out", tmp_path).status == 0


def as_keyword(advice):
    option, value = advice
    return option[2:].replace("-", "_"), value


def test_qam_is_judged_with_the_channel_receiver(cli, tmp_path):
    changes = {"users": 1, "modulation": "16-QAM", "target_ber": 0.05, "loss_db": 3.5, "trials": 128}
    done = cli("size", *options(**changes), "--out", tmp_path)
    assert done.status == 0 and "channel receiver" in done.out
    assert "channel receiver" in (tmp_path / "report.html").read_text("utf-8")
    assert {row["receiver"] for row in stored_rows(tmp_path)} == {"channel"}
    assert bb1.load_profile(tmp_path / "profile.toml").modulation == "16qam"


@pytest.mark.parametrize(
    ("changes", "parameter"),
    [({"antennas": 4, "users": 1}, "cycles"), ({"antennas": 4, "users": 1, "modulation": "8psk"}, "lanes")],
)
def test_the_printed_commands_confirm_the_cycles(cli, need, tmp_path, changes, parameter):
    need("iverilog")
    rate = {"cycles": 30e6, "lanes": 2e4}[parameter]
    out = tmp_path / "a $b"
    done = cli("size", *options(**changes, rate=rate, loss_db=1), "--out", out)
    (row,) = (row for row in stored_rows(out) if row["verdict"] == "chosen")
    vectors, _, full_rate, synth = (shlex.split(line)[1:] for line in done.out.splitlines()[-4:])
    assert synth[synth.index(f"--{parameter}") + 1] == row[parameter]
    each = ["--symbols-per-channel", 100] if row["architecture"].endswith("channel") else []
    assert cli(*vectors, *each, "--no-directed").status == 0
    text = cli(*full_rate, "--simulator", "icarus").out
    cycles = float(re.search(r"Steady rate: ([\d.]+)", text)[1])
    worst = int(re.search(r"worst (\d+)", text)[1])
    if parameter == "cycles":
        assert (cycles, worst) == (int(row["cycles"]), float(row["latency_cycles"])) and cycles > 1
    else:
        assert cycles == pytest.approx(float(row["cycles_per_vector"]), rel=0.1)
        assert worst <= float(row["latency_cycles"])


def test_a_chosen_codebook_says_that_its_table_has_no_rtl(cli, tmp_path):
    (tmp_path / "vectors").mkdir()  # as the printed commands leave it
    done = cli("size", *options(antennas=4, users=1, modulation="8psk", loss_db=1), "--out", tmp_path)
    assert done.status == 0 and "a codebook of 2 entries" in done.out and "no RTL for the table" in done.out
    assert "no RTL for the table" in (tmp_path / "report.html").read_text("utf-8")
    assert "no profile for this system" in stored_rows(tmp_path)[0]["reason"]


def test_a_target_below_the_optimums_floor_is_the_requirement_to_relax(tmp_path):
    failed = bb1.size(**SMALL | {"antennas": 2, "users": 4}, out=tmp_path)
    assert failed.profile is None and "--target-ber" in failed.failure and failed.plot is None
    assert "error floor" in (tmp_path / "report.html").read_text("utf-8") and "FAIL" in repr(failed)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": 0}, "--rate must be from 1"),
        ({"rate": "nan"}, "--rate must be from 1"),
        ({"latency_us": -1}, "--latency-us must be from"),
        ({"loss_db": 0}, "--loss-db must be from"),
        ({"clock_mhz": 150e6}, "--clock-mhz must be from"),
        ({"update_us": 0.01}, "would have none"),
        ({"device": "ecp5"}, "--device takes NAME=N"),
        ({"device": "luts=83,640"}, "--device takes NAME=N"),
        ({"device": "lut=5"}, "did you mean 'luts'"),
        ({"device": "luts=5,LUTs=6"}, "names luts twice"),
        ({"antennas": 200}, "at most 128 antennas"),
        ({"trials": 10}, "give --trials"),
        ({"antennas": 64, "users": 17, "factor": "engine"}, "up to 16 users"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, changes, message):
    done = cli("size", *options(**changes), "--out", tmp_path / "out")
    assert done.status == 2 and message in done.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rate": "fast"}, "rate must be a number"),
        ({"device": 83640}, "device takes a dict"),
        ({"device": {"luts": np.nan}}, "a whole number of luts"),
        ({"factor": "chip"}, "unknown factor"),
        ({"receiver": "symbol"}, "takes no receiver"),
        ({"antenas": 4}, "did you mean 'antennas'"),
    ],
)
def test_the_function_refuses_bad_keywords(changes, message):
    with pytest.raises(bb1.InputError, match=message):
        bb1.size(**SMALL | changes)
