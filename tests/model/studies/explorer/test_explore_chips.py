"""The explorer on profiles with factor = "engine"."""

import html
import re

import numpy as np
import pytest

import bb1
from bb1.api.engines import engine_models
from bb1.channels.scenario import Scenario
from bb1.spec import search_profile
from bb1.studies.explorer import factor_words, plots
from bb1.studies.explorer.counts import counts
from bb1.studies.explorer.engine import rate
from bb1.studies.explorer.meter import Meter
from bb1.studies.explorer.ranges import largest_factor_values
from bb1.studies.sweeps.tally import Histogram
from bb1_tb.engines.factorizer.cycles import timing

pytestmark = pytest.mark.slow

SMALL = {"antennas": 5, "users": 2, "target_ber": 0.03, "loss_db": 1, "trials": 2048, "jobs": 1}
CHIP = {"factor": "engine"}
WORDS = ("h_bits", "p_bits", "root_bits")
ROUNDINGS = ("h_rounding", "p_rounding", "root_rounding")


@pytest.fixture(autouse=True)
def without_plots(monkeypatch):
    for name in ("trade_offs", "error_rates", "effort", "grid"):
        monkeypatch.setattr(plots, name, lambda *arguments: b"")


def flags(p, snr_db):
    """On the draws of the confirmation."""
    given = Scenario(2, 5).block(0, SMALL["trials"]).draw().problems(snr_db)
    return bb1.solve_fixed(given.H, given.s, given.n0, p).imprecise.sum()


def varied(found):
    return {key for key in found.table[0] if len({row[key] for row in found.table}) > 1}


@pytest.mark.parametrize(
    ("name", "searched"),
    [
        ("realtime", (*WORDS, "gain_bits")),
        ("stream", (*WORDS, *ROUNDINGS)),
    ],
)
def test_the_factorizers_words_are_searched_and_reported(tmp_path, name, searched):
    found = bb1.explore(profile=name, set=CHIP, out=tmp_path, **SMALL)
    p, page = found.profile, html.unescape((tmp_path / "report.html").read_text("utf-8"))
    assert varied(found) & {*WORDS, *ROUNDINGS, "gain_bits"} == set(searched)
    assert p.factor == "engine" and p.h_bits < 10 and p.p_bits < 16
    assert found.table[-1]["luts"] > engine_models(search_profile(p)).estimate(search_profile(p)).luts
    assert flags(p, found.study.snr_db + 1 + 4) == 0
    assert f"{sum(timing(p)):,} cycles" in repr(found) and "the chip factors" in repr(found)

    rows = re.findall(
        r"<td>(\w+)</td>\s*<td>[^<]*</td>\s*<td>([\d,]+)</td>\s*<td>([\d,]+)</td>",
        page.split("The factorizer<")[1],
    )
    ranges = {name: [int(text.replace(",", "")) for text in pair] for name, *pair in rows}
    assert ranges["c"][0] == (1 << (p.p_bits - 1)) - 1 and ranges["c"][0] >= ranges["c"][1] > 0
    assert ("gamma" in ranges) == (name == "realtime")


def test_a_p_that_raises_the_flag_is_not_recommended_although_its_loss_holds():
    pins = CHIP | {"k_best": 4, "p_bits": 8}
    (point,) = bb1.explore(profile="realtime", set=CHIP, grid={"p_bits": [8]}, **SMALL).table
    assert point["holds"] and flags(bb1.load_profile("realtime", antennas=5, users=2, **pins), 10) > 0
    found = bb1.explore(profile="realtime", set=pins, **SMALL)
    assert found.profile is None and "raise the flag imprecise" in found.failure


def test_the_confirmation_widens_a_p_whose_flag_the_search_missed(monkeypatch):
    monkeypatch.setattr(factor_words, "factor_words", lambda p: ("p_bits",))
    seen = Meter.imprecise
    monkeypatch.setattr(
        Meter, "imprecise", lambda meter, *rest: seen(meter, *rest) if meter.scenario.seed == 1 else 0
    )
    found = bb1.explore(profile="realtime", set=CHIP | {"k_best": 4}, **SMALL | {"loss_db": 2})
    assert found.profile.p_bits > min(row["p_bits"] for row in found.table if row["holds"])
    assert flags(found.profile, found.study.snr_db + 2 + 4) == 0


@pytest.mark.parametrize("name", ["realtime", "stream"])
def test_with_few_vectors_for_each_channel_the_factorizer_sets_the_rate(name):
    p = bb1.load_profile(name, **CHIP)
    rating = rate(engine_models(p), p, Histogram.of(np.full(1, 30)), symbols_per_channel=2)
    assert rating.cycles_per_vector == pytest.approx(sum(timing(p)) / 2, rel=0.01)


def test_the_ranges_of_one_antenna_by_hand():
    p = bb1.load_profile("stream", antennas=1, users=1, **CHIP)
    trials = Scenario(1, 1, channels=np.full((1, 1, 1), 0.75 + 0j)).block(0, 1).draw()
    peaks = {name: one.worst for name, one in largest_factor_values(p, 0.0, trials).items()}
    # H is 384 / 512 and N0 is 1, so r^2 = 512^2 + 384^2 = 640^2, and c = 384 / 640.
    assert (peaks["h"], peaks["d"], peaks["norm"]) == (384, 512**2, 384**2)
    assert (peaks["square"], peaks["c"]) == pytest.approx((640**2, 0.6 * 2**15), rel=0.005)


def test_a_chip_without_an_engine_counts_the_bits_of_its_factorizer():
    p = bb1.load_profile("stream", antennas=1, users=1, k_best=2, **CHIP)
    own, search = counts(p), counts(search_profile(p))
    assert own.stored_bits - search.stored_bits == (2 * 10) + ((4 + 4) * 16)
    assert own.product_bits - search.product_bits == (2 * 16 * 10) + (2 * 16 * 16)
