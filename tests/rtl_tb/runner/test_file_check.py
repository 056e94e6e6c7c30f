"""`bb1 check --results`: results from a board or from another simulator."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1.spec.port_words import pack, result_fields
from bb1.vectors.read import open_set
from rtl_tb.benches import expected, make_set

COUNT = 18  # so that IDs in hex and in decimal differ


@pytest.fixture(scope="module")
def golden(tmp_path_factory):
    return make_set(tmp_path_factory.mktemp("file") / "set", "fast", COUNT, antennas=3)


@pytest.fixture(scope="module")
def words(golden):
    return (golden / "expected.hex").read_text().split()


@pytest.fixture
def check(cli, golden, tmp_path):
    def call(lines, *options, folder=golden):
        (tmp_path / "board.txt").write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return cli("check", folder, "--results", tmp_path / "board.txt", *options)

    return call


def table(results, *names, delimiter=","):
    rows = [[str(({"vector": k} | one)[name]) for name in names] for k, one in enumerate(results)]
    return [delimiter.join(row) for row in (names, *rows)]


FORMS = {
    "bare": lambda words: words,
    "capitals, with a BOM and CRLF": lambda words: ["\ufeff", *(f"{word.upper()}\r" for word in words)],
    "prefixed": lambda words: [f"0x{word}" for word in words],
    "unpadded": lambda words: [word.lstrip("0") for word in words],
    "a wider bus": lambda words: [f"0000_{word}" for word in words],
    "$writememh": lambda words: ["// 0x00000000", "@10", *words[16:], "/* a\nb */ @0", *words[:16]],
    "decimal IDs": lambda words: [f"{k:4} {word}" for k, word in enumerate(words)][::-1],
    "hex IDs": lambda words: [f"{k:02x},{word}" for k, word in enumerate(words)][::-1],
    "a table": lambda words: ["Run of 3 May", "Word;ID;time", *(f"{w};{k};1,5" for k, w in enumerate(words))],
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form_passes_and_shows_a_wrong_bit(form, check, words):
    outcome = check(form(words))
    assert outcome.status == 0 and f"at level exact: compared {COUNT} vectors (x, n, a, nodes," in outcome.out
    wrong = [*words[:17], f"{int(words[17], 16) ^ (1 << 6):0{len(words[17])}x}"]  # x has 6 bits
    outcome = check(form(wrong))
    assert outcome.status == 1 and "vector 17: the result differs\n  n on line " in outcome.out


def test_hex_ids_without_a_letter_are_told_from_decimal_ones(check, words):
    for ids in (("16", "17"), ("10", "11")):
        assert check(map(" ".join, zip(ids, words[16:], strict=True)), "--vector", "16:").status == 0


def test_a_table_of_some_fields_says_what_it_lacks(check, golden):
    results = [{**one, "x": hex(one["x"]), "nods": 0} for one in expected(golden)]
    outcome = check(table(results, "vector", "x", "n", "nods", delimiter="\t"))
    assert outcome.status == 0 and "vectors (x, n)\n" in outcome.out
    assert "change only a, nodes, " in outcome.out and "not read: nods." in outcome.out
    results[4]["n"] += 1
    assert "n  1 vector: 4" in check(table(results, "x", "n")).out


@pytest.mark.slow
def test_the_tables_that_bb1_writes_are_read(cli, sim, tiny, tmp_path):
    assert sim(tiny, "--results", tmp_path / "table.csv").status == 0
    assert cli("export", tiny, "--format", "csv", "--out", tmp_path / "csv").status == 0
    for file in (tmp_path / "table.csv", tmp_path / "csv" / "expected.csv"):
        assert "compared 6 vectors (x, n, a, nodes, " in cli("check", tiny, "--results", file).out


def tagged(words):
    return [f"{k} {word}" for k, word in enumerate(words)]


@pytest.mark.parametrize(
    ("spoil", "status", "message"),
    [
        (lambda w: [], 1, "has 0 results for 18 vectors"),
        (lambda w: ["vector,x"], 1, "has 0 results for 18 vectors"),
        (lambda w: w[:-1], 1, "missing result: "),
        (lambda w: w[:3] + w[4:], 1, "vector 3: missing result: the one that came is that of vector 4"),
        (lambda w: [*w, w[-1]], 1, "extra result: line 19 "),
        (lambda w: [*w[:-1], w[-1][:-1]], 1, "vector 17: the result differs"),
        (lambda w: [*w, "@3", w[3]], 1, "repeated ID: lines 4 and 20 "),
        (lambda w: [f"1{word}" for word in w], 1, "padding on line 1, bits ["),
        (lambda w: [f"{w[0][:-1]}x", *w[1:]], 1, "vector 0: X or Z in the result"),
        (lambda w: [f"z{word}" for word in w], 1, "X or Z  18 vectors"),
        (lambda w: [f"0x{w[0]}", *(f"00{word}" for word in w[1:])], 1, "X or Z in the result"),
        (lambda w: [f"0x{word[2:]}" for word in w], 2, "or with a 0 and an unknown digit"),
        (lambda w: tagged(w)[:-1], 1, "lost ID: "),
        (lambda w: [*tagged(w), f"5 {w[5]}"], 1, "repeated ID: lines 6 and 19 "),
        (lambda w: [*tagged(w), f"18 {w[5]}"], 1, "unknown ID: line 19 "),
        (lambda w: [*tagged(w)[:-1], f"x {w[-1]}"], 2, "line 18: the ID 'x' is not"),
        (lambda w: [*tagged(w)[:-1], w[-1]], 2, "line 18 is "),
        (lambda w: [*w, "timeout!"], 2, "line 19: 'timeout!' is not a word in hex"),
        (lambda w: [*w, "\0"], 2, "is not a text file"),
        (lambda w: ["x,n", "3,1.2E+11"], 2, "line 2: n is '1.2e+11'"),
        (lambda w: ["x,n", "3,12.000"], 2, "line 2: n is '12.000'"),
        (
            lambda w: ["id,word", *(line.replace(" ", ",") for line in tagged(w)), "18"],
            2,
            "line 20 has no word",
        ),
        (lambda w: ["x,n", "3f,1"], 2, "in hex behind 0x"),
        (lambda w: ["x,n", "3"], 2, "line 2 has no n"),
        (lambda w: ["x,n", "3,1,000"], 2, "line 2 has 3 cells"),
        (lambda w: ["x,x", "3,3"], 2, "two columns named x"),
        (lambda w: ["x,n", "3,X"], 1, "X or Z in the result"),
    ],
)
def test_a_spoilt_file_is_never_a_pass(spoil, status, message, check, words):
    outcome = check(spoil(words))
    assert outcome.status == status and message in outcome.out + outcome.err and "PASS" not in outcome.out


@settings(max_examples=40)
@given(data=st.data())
def test_no_lost_line_or_changed_digit_passes(data, check, words):
    lines, at = (
        data.draw(st.sampled_from([words, tagged(words)])).copy(),
        data.draw(st.integers(0, COUNT - 1)),
    )
    place = data.draw(st.integers(0, len(lines[at]) - 1))
    digit = data.draw(st.sampled_from("0123456789abcdefxzg").filter(lambda new: new != lines[at][place]))
    changed = lines[at][:place] + digit + lines[at][place + 1 :]
    lines[at : at + 1] = data.draw(st.sampled_from([[], [changed], [lines[at]] * 2]))
    assert check(lines).status in (1, 2)


def test_the_weaker_levels_accept_other_effort_but_no_worse_x(check, golden):
    fields = result_fields(open_set(golden).profile)
    results = [one | {"nodes": 1} for one in expected(golden)]
    lines = [f"{pack(fields, one):x}" for one in results]
    assert [check(lines, "--level", level).status for level in ("exact", "optimal", "loss")] == [1, 0, 0]
    worse = table([one | {"x": one["x"] ^ 1} for one in results], "x")
    assert "does not have the optimal cost" in check(worse, "--level=optimal").out
    assert "above the limit of 0.1 dB" in check(worse, "--level=loss").out
    assert check(worse, "--level=loss", "--max-loss-db=99").status == 0
    assert check(lines[:-1], "--level=loss").status == 1


def test_a_realtime_set_has_its_own_fields(check, tmp_path):
    folder = make_set(tmp_path / "set", "realtime", 28)
    results = expected(folder)
    assert (
        "compared 28 vectors (x, n)"
        in check((folder / "expected.hex").read_text().split(), folder=folder).out
    )
    scored = check(table(results, "x"), "--level=loss", folder=folder)
    assert scored.status == 0 and "held for each channel" in scored.out
    assert check(table(results, "x"), "--level=optimal", folder=folder).status == 2
    inverted = table([{"x": one["x"] ^ 0xFFFFFF} for one in results], "x")
    assert "x has the wrong sign    0 to 27" in check(inverted, "--level=loss", folder=folder).out
    results[9]["n"] += 1
    assert (
        "vector 9: the result differs\n  n on line 11\n" in check(table(results, "x", "n"), folder=folder).out
    )


def test_a_table_of_floating_point_numbers_is_read_if_it_has_every_digit(check, golden):
    rows = [f"{k:.18e} {one['x']:.1f} {one['n']:.18e}" for k, one in enumerate(expected(golden))]
    assert check(["vector x n", *rows[::-1]]).status == 0


def test_what_cannot_be_judged_is_refused(cli, golden, tmp_path):
    block = make_set(tmp_path / "block", "small", 1, "--block=key")
    assert "needs whole searches" in cli("check", block, "--results", block / "expected.hex").err
    assert "--level is for --results" in cli("check", golden, "--level", "loss").err
    assert "cannot read" in cli("check", golden, "--results", golden / "none.hex").err
