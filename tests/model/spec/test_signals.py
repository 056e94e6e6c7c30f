"""The table of signals, the probe that reports them, words, and whose each setting is."""

import dataclasses
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.spec.probe import SEARCH, WALK, Probe
from bb1.spec.profile import ENGINE, HOST, SETTINGS, engine_profile, engine_settings, owner
from bb1.spec.signal_widths import signals
from bb1.spec.tree_search import run
from bb1.spec.word_format import ROUNDINGS, Word
from bb1.vectors import profile_constants
from bb1.vectors.profile_constants import constants
from strategies import chip_profiles, integer_tables, profiles, rounded

ANY_PROFILE = profiles(antennas=(1, 3)) | chip_profiles(antennas=(1, 3))


def reports(p, tables):
    seen = []

    def watch(name, value, place):
        seen.append((name, value, place))
        return value

    return seen, run(p, tables, probe=Probe(watch))


@pytest.mark.slow
@settings(max_examples=150)
@given(ANY_PROFILE, st.integers(0, 2**32))
def test_a_probe_that_only_looks_changes_nothing_and_sees_values_within_the_table(p, seed):
    tables = integer_tables(p, seed, 1).integers(0)
    seen, searched = reports(p, tables)
    assert searched == run(p, tables)
    for name, value, _ in seen:
        one = signals(p)[name]
        assert abs(value) <= one.largest and one.word.lowest <= value <= one.word.highest, name


@pytest.mark.parametrize(
    "chosen",
    [
        {"bound": "eigen", "mrt": "engine", "users": 2},
        {"tree": "real", "y_drop": 1, "n_bits": 12, "a_bits": 14, "k_best": 2},
    ],
)
def test_every_signal_that_a_profile_has_is_reported(chosen):
    p = bb1.load_profile(antennas=3, initial_radius=False, **chosen)
    batch = integer_tables(p, 1, 3)
    seen = {name for k in range(3) for name, _, _ in reports(p, batch.integers(k))[0]}
    assert {name for name, one in signals(p).items() if one.used} - seen == {"level"}  # part of the place


def test_a_probe_plants_a_fault_in_one_copy_of_a_signal():
    p = bb1.load_profile(antennas=2, preprune=False)
    tables = integer_tables(p, 3, 1).integers(0)

    def root_children(phase):
        def watch(name, value, place):
            return value + 1 if (name, place.phase, place.code) == ("n", phase, 2) else value

        return [one.n for one in run(p, tables, probe=Probe(watch))[0][0].children]

    n = 2 * tables.r[1][1][0] ** 2
    assert root_children(SEARCH) == [n, n, n + 1, n] and root_children(WALK) == [n] * 4


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("frac", [-2, 0, 1, 3])
def test_resize_rounds_and_then_saturates_or_wraps(rounding, frac):
    signed, unsigned = Word(4, True, frac), Word(4, False, frac)
    for value in range(-140, 140):
        exact = rounded(Fraction(value, 4) * Fraction(2) ** frac, rounding)
        assert signed.resize(value, 2, rounding) == min(max(exact, -8), 7)
        assert signed.resize(value, 2, rounding, "symmetric") == min(max(exact, -7), 7)
        assert signed.resize(value, 2, rounding, "wrap") == (exact + 8) % 16 - 8
        assert unsigned.resize(value, 2, rounding, "symmetric") == min(max(exact, 0), 15)


@settings(max_examples=20)
@given(ANY_PROFILE, st.integers(0, 2**32))
def test_the_hosts_settings_change_neither_a_search_nor_a_width(p, seed):
    bare, tables = engine_profile(p), integer_tables(p, seed, 1).integers(0)
    assert run(bare, tables) == run(p, tables) and signals(bare)["den"] == signals(p)["den"]
    assert engine_settings(bare) == engine_settings(p)
    changed = {name for name, value in constants(p).items() if constants(bare)[name] != value}
    assert all(p.mrt == "host" and name.startswith("MRT_") for name in changed)


def test_the_rounding_of_v_belongs_to_whoever_forms_v():
    fast, stream = bb1.load_profile("fast"), bb1.load_profile("stream")
    assert (owner(fast, "v_rounding"), owner(stream, "v_rounding")) == (HOST, ENGINE)
    for p, same in ((fast, True), (stream, False)):
        floored = dataclasses.replace(p, v_rounding="floor", r_rounding="floor")
        assert (engine_settings(floored) == engine_settings(p)) == same
    assert {owner(fast, key) for key in SETTINGS} == {HOST, ENGINE}


def test_a_later_setting_of_the_engine_gets_a_constant_and_one_of_the_host_does_not(monkeypatch):
    p = bb1.load_profile(tree="real")
    monkeypatch.setattr(profile_constants, "since", lambda key: 3 if key in ("tree", "loading") else 1)
    later = {name: value for name, value in constants(p).items() if name.startswith("SETTING_")}
    assert later == {"SETTING_TREE": 1}
