"""With `factor = "engine"`, the C model gives the chip's result and its factorizer's frame."""

import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.kernels.factor import factor_all
from bb1.spec import chip_words as chip
from bb1.spec import port_words as ports
from bb1.spec.factor import factor
from bb1.spec.tree_search import run
from bb1.spec.word_format import Word
from scripts.c_model import draws
from scripts.c_model.binding import BAD_STIMULUS, Model, RefusedError
from scripts.c_model.comparison import compare
from strategies import factor_cases, hostile_words


def chip_of(name, **chosen):
    return bb1.load_profile(name, factor="engine", **{"antennas": 3, "users": 2} | chosen)


def assert_three_forms_agree(library, p, listed, s):
    model, channels, visits = Model(library, p), chip.Channels.of(listed), []
    fields, compiled = ports.result_fields(p), factor_all(p, channels)
    frames = chip.pack_factors(p, compiled.tables, compiled.order, compiled.imprecise).tolist()
    stimulus = chip.pack_chip_stimulus(p, channels, np.array([s] * len(listed))).tolist()
    sizes = model.sizes()
    assert sizes["stimulus_bits"] == ports.stimulus_word(p).bits
    assert sizes["channel_words"] == ports.channel_length(p)
    assert sizes["result_bits"] == ports.packed_word(fields).bits
    model.observe(lambda visit: visits.append(visit["word"]))
    for k, channel in enumerate(listed):
        readable = factor(p, channel)
        tables = chip.search_batch(p, readable, s).integers(0)
        expected = run(p, tables)[1]._asdict() | {"imprecise": int(readable.imprecise)}
        expected["x"] = chip.to_antenna_order(p, expected["x"], readable.order)
        visits.clear()
        found = model.search(stimulus[k])
        assert chip.factor_frame(p, readable) == frames[k] == model.factor_frame()
        assert (found["word"], found["x"]) == (ports.pack(fields, expected), expected["x"])
        assert visits == [ports.pack(ports.trace_fields(p), node) for node in ports.trace(p, tables)]


@pytest.mark.parametrize("examples", [60, pytest.param(600, marks=pytest.mark.slow)])
def test_readable_compiled_and_c_agree_on_any_profile_and_words(examples, library):
    @settings(max_examples=examples)
    @given(factor_cases(), st.data())
    def check(case, data):
        p, listed = case
        s = [data.draw(hostile_words(Word(p.s_bits, signed=True))) for _ in range(2 * p.users)]
        assert_three_forms_agree(library, p, listed, s)

    check()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["stream", "realtime"])
def test_the_widest_words_of_the_largest_array(name, library):
    widest = {f"{word}_bits": 18 for word in ("h", "p", "gain", "r", "m", "v", "s")} | {"root_bits": 12}
    search = {"node_budget": 300} if name == "stream" else {}
    p = chip_of(name, antennas=128, users=16, **widest, **search)
    assert compare(library, p, draws.from_words(p, 12, 1))["factored"] == 12


@pytest.mark.slow
@pytest.mark.parametrize("p_rounding", ["floor", "half_up"])
@pytest.mark.parametrize("p_bits", [6, 9])
def test_enough_channels_for_a_negative_quadratic_to_raise_the_flag_alone(p_bits, p_rounding, library):
    narrow = {"h_bits": 5, "p_bits": p_bits, "root_bits": 3, "root_rounding": "half_up"}
    p = chip_of("realtime", antennas=2, p_rounding=p_rounding, **narrow)
    assert 0 < compare(library, p, draws.from_words(p, 3000, 1))["imprecise"] < 3000


@pytest.mark.parametrize("name", ["stream", "realtime"])
def test_a_channel_and_its_flag_are_kept_until_the_next_or_a_reset(name, library):
    p = chip_of(name, antennas=6)
    good = draws.from_channels(p, 1, 1).sent
    model, s = Model(library, p), np.array([[1, -1, -1, 1]])
    (first,), (second,) = (
        chip.pack_chip_stimulus(p, channels, s).tolist() for channels in (good, good._replace(d=0 * good.d))
    )
    cut = ports.channel_length(p)

    def result():
        return ports.unpack(ports.result_fields(p), model.search(first[cut:])["word"])

    assert not any(result().values()) and model.factor_frame() == []
    model.load_channel(first[:cut])
    frame = model.factor_frame()
    assert result() == bb1.search(first, p) and not result()["imprecise"]
    with pytest.raises(RefusedError, match="header of the symbols"):
        model.search([*second[:cut], 1, *second[cut + 1 :]])
    assert model.factor_frame() == frame and model.derive_eigen_words(first) == first
    model.search(second)
    assert result() == bb1.search(second, p) and result()["imprecise"]
    model.reset()
    assert not any(result().values()) and model.factor_frame() == []


def test_a_search_alone_has_no_factorizers_frame(library):
    p = bb1.load_profile("realtime", antennas=2)
    model = Model(library, p)
    model.search(draws.from_channels(p, 1, 1).stimulus(p)[0].tolist())
    assert model.factor_frame() == []


@pytest.mark.parametrize("bits", [{"h_bits": 5, "gain_bits": 7}, {"h_bits": 7, "gain_bits": 5}])
def test_each_flipped_bit_is_refused_by_both_or_by_neither(bits, library):
    p, refused = chip_of("realtime", antennas=2, **bits), set()
    model, legal = Model(library, p), random.Random(1).choice(draws.from_words(p, 4, 1).stimulus(p))
    for table, part in ports.sections(p).items():
        for at in range(part.start, part.stop):
            for bit in (*range(ports.stimulus_word(p).bits + 1), 63):
                words = legal.tolist()
                words[at] ^= 1 << bit
                try:
                    chip.tables_of(p, words)
                except bb1.InputError:
                    with pytest.raises(
                        RefusedError, match=re.escape(f"{at}, {ports.word_name(p, at)}:")
                    ) as caught:
                        model.search(words)
                    assert caught.value.status == BAD_STIMULUS
                    refused.add(table)
                else:
                    model.search(words)
    assert refused == set(ports.sections(p))
