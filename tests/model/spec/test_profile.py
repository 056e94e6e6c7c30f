"""Profiles as people type them, and the widths that follow from them."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bb1
from bb1.cli.profile_text import describe
from bb1.profiles import parse_format
from bb1.spec.blocks import rests
from bb1.spec.probe import Probe
from bb1.spec.profile import branches, levels
from bb1.spec.signal_widths import is_exact, widths
from bb1.spec.tables import Tables
from bb1.spec.tree_search import child, root
from bb1.spec.word_format import Word
from strategies import integer_tables, profiles, real_profiles

TYPED = 'antennas = 8\nbound = "eigen"\nnode_budget = 1000\npreprune = false\n'
MEANT = bb1.load_profile(antennas=8, bound="eigen", node_budget=1000, preprune=False)


def loaded(folder, content):
    path = folder / "my profile.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return bb1.load_profile(path)


def test_the_built_in_profiles_keep_the_invariant():
    found = {name: bb1.load_profile(name) for name in ("paper", "fast", "small")}
    assert [(p.antennas, p.bound) for p in found.values()] == [
        (12, "eigen"),
        (12, "projection"),
        (4, "eigen"),
    ]
    assert all(is_exact(p) and p.sorted_qr and p.initial_radius and p.preprune for p in found.values())


@pytest.mark.parametrize(
    "content",
    [
        *(
            TYPED.replace("\n", end).encode(code)
            for end in ("\n", "\r\n", "\r")
            for code in ("utf-8-sig", "utf-16")
        ),
        TYPED.encode("utf-16-le"),
        "\xa0" + TYPED.replace(" ", "\xa0"),
        ("# f\xfcr den Chip\n" + TYPED).encode("cp1252"),
        "version = 1\n[profile]\n" + TYPED,
        'Antennas = "8"\nBOUND = " Eigen "\nnode-budget = 1e3\n"preprune" = "No"',
        "antennas = 8.0\nbound = 'eigen'\nnode_budget = 1_000\npreprune = 0\nstack_depth = 'FULL'",
    ],
)
def test_a_file_may_be_typed_in_many_ways(tmp_path, content):
    assert loaded(tmp_path, content) == MEANT


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("antenas = 8", "did you mean 'antennas'"),
        ("antennas = 33", "antennas = 33 should be less than or equal to 32"),
        ("antennas = true", "antennas = True"),
        ("antennas = 8\nANTENNAS = 9", "set twice"),
        ("r_bits = 2", "r_bits = 2"),
        ("v_bits = 19", "v_bits = 19"),
        ("r_bits = 8.5", "integer"),
        ('r_bits = 8\nr_format = "fxp-s9/3"', "set twice"),
        ('r_format = "fxp-u8/3"', "not a signed format"),
        ('r_rounding = "round"', "'half_even'"),
        ('node_budget = "4.096"', "integer"),
        ("node_budget = 0", 'or "none"'),
        ('bound = "eigen"\nt_bits = 6', "t_frac = 8 must be below"),
        ("k_best = 4\nstack_depth = 4", "k_best has no stack"),
        ('sorted_qr = false\ncolumn_order = "wiener"', "needs sorted_qr"),
        ("version = 2\nantennas = 8", "version 1, not 2"),
        ("# nothing", "no setting"),
        ("antennas = 4\nbound = eigen\nr_bits = 6", "line 2.*bound = eigen"),
        (b"\x00\x00\x01\x02", "not a text file"),
        pytest.param(b"#" * (2 << 20), "limit of 1 MiB", id="huge"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(bb1.InputError, match=cause):
        loaded(tmp_path, content)


@pytest.mark.parametrize(
    ("name", "cause"), [("fats", "did you mean 'fast'"), ("no.toml", "No such file"), (3, "path")]
)
def test_a_missing_profile_is_refused(name, cause):
    with pytest.raises(bb1.InputError, match=cause):
        bb1.load_profile(name)


@settings(max_examples=50)
@given(profiles(antennas=(1, 32)))
def test_what_bb1_profile_prints_loads_again(tmp_path_factory, p):
    assert loaded(tmp_path_factory.getbasetemp(), describe(p)) == p


def test_a_q_format_is_printed_with_sign_word_and_fraction(cli):
    printed = cli("profile", "--profile", "paper", "--set", "r_format=Q1.15").out
    assert "signed 16 bits a part, 15 fraction bits" in printed
    printed += cli("profile", "stream").out
    assert all(f"#   {name} " in printed for name in vars(widths(bb1.load_profile("paper"))))
    assert cli("profile", "fast", "--set", "r_bits=1").status == 2


@given(st.integers(3, 18), st.integers(-20, 30), st.sampled_from(["fxp", "Q"]))
def test_formats_mean_what_they_mean_in_fxpmath(bits, frac, notation):
    from fxpmath import Fxp

    if notation == "fxp" or 0 <= frac < bits:
        assert parse_format(Fxp(0, signed=True, n_word=bits, n_frac=frac).get_dtype(notation)) == (bits, frac)


JUNK = st.text() | st.text("fxp-s/qQ.0123456789_e+ ٣") | st.floats() | st.integers() | st.lists(st.none())


@settings(max_examples=400)
@given(st.sampled_from([*vars(MEANT), "r_format", "t_format"]), JUNK)
def test_any_value_gives_a_profile_that_prints_or_a_clear_error(key, value):
    try:
        assert describe(bb1.load_profile("paper", **{key: value})).startswith("version = 1\n")
    except bb1.InputError as error:
        assert key[:2] in str(error) or "format" in str(error)


def signal_values(p, tables):
    """Of the signals that have a width in `widths`, at every node of the tree."""
    seen = []

    def watch(name, value, place):
        seen.append((name, value))
        return value

    nodes, probe = [root(p)], Probe(watch)
    open_rows = rests(p, tables, probe)
    for node in nodes:
        if node.level:
            nodes += [child(p, tables, open_rows, node, code, probe) for code in range(branches(p))]
    return [(name, value) for name, value in seen if hasattr(widths(p), name)]


@given(profiles(antennas=(1, 4)) | real_profiles(), st.integers(0, 2**32))
def test_the_widths_are_sufficient(p, seed):
    for name, value in signal_values(p, integer_tables(p, seed, 1).integers(0)):
        word = getattr(widths(p), name)
        assert word.lowest <= value <= word.highest, name


@pytest.mark.parametrize("kind", [{"bound": "basic"}, {"bound": "projection"}, {"tree": "real"}])
@pytest.mark.parametrize("antennas", [1, 2, 3])
def test_the_widths_are_minimal(kind, antennas):
    p, needed = bb1.load_profile(antennas=antennas, r_bits=6, v_bits=5, **kind), {}
    size, imaginary = levels(p), p.tree == "complex"
    for re, im in itertools.product((-32, 0, 31), repeat=2):
        r = [[(31, 0) if i == j else (re, im * imaginary) for j in range(size)] for i in range(size)]
        for name, value in signal_values(p, Tables([], r, [(-16, -16 * imaginary)] * size, [], {})):
            needed[name] = max(needed.get(name, 0), abs(value))
    assert needed.keys() >= {"y", "n", "a", "num", "den"}
    for name, largest in needed.items():
        word = getattr(widths(p), name)
        assert Word.holding(largest, word.signed) == word, name
