"""The C model refuses the profiles and the words that bb1 refuses, and no others."""

import dataclasses
import json
import random
import re
import typing

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import bb1
from bb1.spec.port_words import pack_stimulus, sections, stimulus_word
from bb1.spec.profile import BUILT_IN, UNSET, Profile, all_settings
from scripts.c_model.binding import BAD_PROFILE, BAD_STIMULUS, SOURCE, Model, RefusedError
from scripts.c_model.draws import from_channels
from scripts.c_model.settings_table import with_settings
from strategies import channel_beta_profiles, chip_profiles, integer_tables, profiles, real_profiles

ANY_PROFILE = profiles((1, 3)) | real_profiles((1, 3)) | chip_profiles((1, 3)) | channel_beta_profiles((1, 3))
KINDS = {field.name: field.type for field in dataclasses.fields(Profile)}
EDGES = (-256, 0, 2, 3, 12, 17, 32, 63, 96, 128, 256, 2**16, 2**31, 2**32, 2**64)


def values_for(key):
    """Each legal word, and the numbers on both sides of each limit."""
    if KINDS[key] is bool:
        return [False, True, 2, "perhaps"]
    if typing.get_origin(KINDS[key]) is typing.Literal:
        return [*typing.get_args(KINDS[key]), 0, "other"]
    numbers = {edge + step for edge in EDGES for step in (-1, 0, 1, 2)}
    reals = [2.5, -2.5, 0.001, 0.00099, 1e-5, 1000.01, 1e20]
    return [*sorted(numbers), *reals, "other", UNSET.get(key, "full")]


def refusal(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except (bb1.InputError, RefusedError) as error:
        return error
    return None


def assert_same_verdict(library, chosen):
    text = "".join(f"{key} = {json.dumps(value)}\n" for key, value in chosen.items())
    ours, theirs = refusal(Model, library, text), refusal(bb1.load_profile, **chosen)
    assert (ours is None) == (theirs is None), (text, ours, theirs)
    if ours:
        assert ours.status == BAD_PROFILE and any(key in str(ours) for key in KINDS)


def test_the_table_of_settings_is_up_to_date():
    source = SOURCE.read_text()
    assert with_settings(source) == source, "run python -m scripts.c_model.settings_table"


def test_both_have_the_same_settings_and_defaults(library):
    members = re.search(r"typedef struct \{([^}]*)\} Profile;", SOURCE.read_text())[1]
    assert set(re.findall(r"(\w+)[,;]", members)) == {"version", *KINDS}
    for needs in ({"bound": "eigen"}, {"y_drop": 1}, {"mrt": "engine", "users": 2}):
        p = bb1.load_profile(antennas=3, **needs)
        short = Model(library, ", ".join(f"{key}={value}" for key, value in {"antennas": 3, **needs}.items()))
        whole = Model(library, "".join(f"{key}={json.dumps(v)}\n" for key, v in all_settings(p).items()))
        stimulus = pack_stimulus(p, integer_tables(p, 1, 30))
        assert short.search_all(stimulus).tobytes() == whole.search_all(stimulus).tobytes()


@pytest.mark.parametrize(
    "base",
    [
        {"antennas": 2, "r_bits": 18},
        {"antennas": 2, "tree": "real"},
        {"antennas": 2, "bound": "eigen"},
        *(BUILT_IN["realtime"] | {"s_bits": bits} for bits in (2, 3, 4)),
        *(BUILT_IN[name] | {"factor": "engine"} for name in ("stream", "realtime")),
    ],
)
def test_each_value_of_each_setting(base, library):
    for key in KINDS:
        for value in values_for(key):
            assert_same_verdict(library, base | {key: value})


def test_settings_that_do_not_go_together(library):
    changes = [
        *({key: value} for key, value in {"tree": "real", "bound": "eigen", "loading": "weighted"}.items()),
        *({key: value} for key, value in {"mrt": "engine", "users": 2, "column_order": "wiener"}.items()),
        *({key: 4} for key in ("k_best", "stack_depth", "node_budget", "y_bits", "y_drop", "r_bits")),
        {"sorted_qr": False},
        {"y_rounding": "floor", "preprune": False},
        *({"y_rounding": rounding} for rounding in typing.get_args(KINDS["y_rounding"])),
    ]
    for one in changes:
        for other in changes:
            assert_same_verdict(library, {"antennas": 2} | one | other)
            assert_same_verdict(library, {"antennas": 2, "mrt": "engine", "users": 1} | one | other)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no setting"),
        ("version = 1  # and no more", "holds no setting"),
        ("version = 2\nantennas = 4", "version = 2 should be"),
        ("fast", "'fast' is no setting"),
        ("antennas", "antennas needs = and a value"),
        ("antennas =\n4", "antennas =  should be an integer from 1 to 128"),
        ("antennas = 4 5", "'5' is no setting"),
        ("antennas = 4, antennas = 4", "antennas is set twice"),
        ("bound = tight", "should be one of basic, eigen, projection"),
        ("cost_bits = 0", "from 2 to 64, or full"),
        ("drive = 1.", "drive = 1. should be a number from 0.001 to 1000, or auto"),
        ("drive = 2e", "should be a number"),
        ("drive = 0.2e+4", "should be a number"),
        ("drive = 20000e-2, loading_factor = 1E+3, other = 1", "'other' is no setting"),
        ("node_budget = " + "9" * 400, "from 1 to 2147483647, or none"),
        ("x" * 1000, "is no setting"),
    ],
    ids=lambda value: value[:20],
)
def test_text_that_is_no_profile(text, message, library):
    error = refusal(Model, library, text)
    assert error.status == BAD_PROFILE and message in str(error)


@pytest.mark.parametrize("examples", [10, pytest.param(200, marks=pytest.mark.slow)])
def test_a_changed_word_is_refused_by_both_or_by_neither(examples, library):
    refused = set()

    @settings(max_examples=examples)
    @given(ANY_PROFILE, st.integers(0, 2**31), st.just(1))
    @example(bb1.load_profile("small"), 1, 10)
    @example(bb1.load_profile("small", mrt="engine", users=2), 2, 10)
    def check(p, seed, turns):
        rng = random.Random(seed)
        model, (legal,) = Model(library, p), pack_stimulus(p, integer_tables(p, seed, 1)).tolist()
        for table, part in [*sections(p).items()] * turns:
            if part.start == part.stop:
                continue
            words, at = legal.copy(), rng.randrange(part.start, part.stop)
            words[at] ^= 1 << rng.choice([0, 63, *range(stimulus_word(p).bits + 1)])
            ours, theirs = refusal(model.search, words), refusal(bb1.search, words, p)
            assert (ours is None) == (theirs is None), (words, ours, theirs)
            if ours:
                refused.add(table)
                place = re.search(r"(\w+(\[\d+\])+|the shift|the header of the \w+):", str(theirs))[0]
                assert ours.status == BAD_STIMULUS and (place in str(ours) or p.bound == "eigen")

    check()
    assert refused >= {"start", "r", "v", "lambda", "t", "channel", "shift", "m", "symbols", "s"}


def test_lambda_and_t_one_lsb_away(library):
    p = bb1.load_profile("small")
    model, (legal,) = Model(library, p), from_channels(p, 1, 1).stimulus(p).tolist()
    for table, step, verdict in (
        ("lambda", 1, "lower bound"),
        ("lambda", -1, ""),
        ("t", 1, "derived"),
        ("t", -1, "derived"),
    ):
        words = legal.copy()
        words[sections(p)[table].stop - 1] += step
        for error in (refusal(model.search, words), refusal(bb1.search, words, p)):
            assert verdict in str(error) if verdict else error is None


def test_a_wrong_length(library):
    host, engine = Model(library, "antennas=1"), Model(library, "antennas=1, mrt=engine, users=1")
    for call, words, message in (
        (host.search, [0, 1], "has 3 stimulus words, not 2"),
        (host.search, [0, 1, 1, 1], "has 3 stimulus words, not 4"),
        (host.derive_eigen_words, [], "has 3 stimulus words, not 0"),
        (host.load_channel, [0, 1, 1], 'only mrt = "engine" has channel frames'),
        (engine.search, [1, 0, 1, 1], "4 words are not a problem"),
        (engine.load_channel, [0, 1], "2 words are not a channel frame"),
    ):
        error = refusal(call, words)
        assert error.status == BAD_STIMULUS and message in str(error)
