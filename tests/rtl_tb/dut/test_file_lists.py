"""File lists and environment variables, as a team's scripts have them."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bb1
from bb1_tb.dut.dut_file import read_dut
from rtl_tb.benches import write_dut

PROFILE = bb1.load_profile("small")


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Files are given by name and text. Those of HDL below are always there."""
    monkeypatch.setenv("CORE", str(tmp_path / "ip [2]"))
    monkeypatch.setenv("LANES", "6")
    monkeypatch.delenv("UNSET", raising=False)

    def call(files, sources=("all.f",), encoding="utf-8", newline="\n", **changes):
        hdl = ("a.sv", "b.sv", "my c.sv", "sub/a.sv", "sub/d.sv", "sub/inc/h.svh", "ip [2]/e.sv", "$odd.sv")
        for name, text in (dict.fromkeys(hdl, "") | files).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding, newline=newline)
        return read_dut(write_dut(tmp_path, sources=sources, **changes), PROFILE)

    return call


def names(paths, folder):
    return [path.resolve().relative_to(folder).as_posix() for path in paths]


@pytest.mark.parametrize(
    ("text", "sources"),
    [
        ("b.sv a.sv\nb.sv", ["b.sv", "a.sv"]),
        ("// it's b.sv\n# \"b.sv\n/* b.sv\nb.sv */a.sv // b.sv\n", ["a.sv"]),
        ("sub/*.sv sub//../b.sv /* a.sv */", ["sub/a.sv", "sub/d.sv", "b.sv"]),
        ("\"my c.sv\" \\\n 'a.sv' -sv sub\\d.sv", ["my c.sv", "a.sv", "sub/d.sv"]),
        ("$CORE/e.sv ${CORE}/../b.sv $(CORE)/*.sv $odd.sv", ["ip [2]/e.sv", "b.sv", "$odd.sv"]),
        ("-f sub/one.f", ["a.sv"]),
        ("-F\nsub/one.f b.sv", ["sub/a.sv", "b.sv"]),
        ("-F sub/both.f -f sub/one.f", ["a.sv", "sub/a.sv"]),
    ],
)
def test_the_sources_of_a_list(text, sources, read, tmp_path):
    dut = read({"all.f": text, "sub/one.f": "a.sv", "sub/both.f": "-f one.f -F one.f"})
    assert names(dut.sources, tmp_path) == sources


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_from_windows(encoding, read, tmp_path):
    dut = read({"ALL.F": "b.sv // ß\n+define+A=1\na.sv\n"}, ["ALL.F"], encoding, "\r\n")
    assert (names(dut.sources, tmp_path), dut.defines) == (["b.sv", "a.sv"], {"A": "1"})


def test_options(read, tmp_path):
    text = r"""a.sv +incdir+inc+gone+"$CORE"+ -I.. -incdir . -y inc -v d.sv +libext+.vlib+.v
    +define+ON+W=8'hf+EMPTY=+ROM="a+b c.mem"+OWN=1+OFF -DN=${LANES} -define LOG=$clog2(4) "+define+PAIR=1, 2"
    +define+DIGITS=\"12\" +define+ON=2"""
    dut = read({"sub/all.f": text}, ["-F sub/all.f"], defines={"OWN": 3, "OFF": False}, includes=["$CORE"])
    assert names(dut.includes, tmp_path) == ["ip [2]", "sub/inc", "ip [2]", ".", "sub"]
    assert names([*dut.module_folders, *dut.module_files], tmp_path) == ["sub/inc", "sub/d.sv"]
    assert dut.module_suffixes == (".vlib", ".v")
    assert dut.defines == {
        **{"ON": "2", "W": "8'hf", "EMPTY": "", "ROM": '"a+b c.mem"', "OWN": "3", "N": "6"},
        **{"LOG": "$clog2(4)", "PAIR": "1, 2", "DIGITS": '"12"'},
    }


@pytest.mark.parametrize(
    ("entry", "text", "source"),
    [
        ("sub/all.f", "d.sv", "sub/d.sv"),
        ("sub/all.f", "b.sv", "b.sv"),
        ("sub/all.f", "$CORE/e.sv", "ip [2]/e.sv"),
        ("-f sub/all.f", "a.sv", "a.sv"),
        ("-F $CORE/../sub/all.f", "a.sv", "sub/a.sv"),
    ],
)
def test_where_the_paths_of_a_list_start(entry, text, source, read, tmp_path):
    assert names(read({"sub/all.f": text}, [entry]).sources, tmp_path) == [source]


@pytest.mark.parametrize("text", ["a.sv", "$CORE/e.sv +incdir+inc"])
def test_a_list_with_two_readings_is_not_guessed_at(text, read):
    with pytest.raises(bb1.InputError, match=r'two ways. Write "-f sub/all.f" if .* or "-F sub/all.f" if'):
        read({"sub/all.f": text}, ["sub/all.f"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a.sv\n\n-notimingchecks", "all.f, line 3: unknown option -notimingchecks"),
        ("a.sv +acc", "unknown option +acc"),
        ("a.sv\n-F sub/back.f", "all.f lists itself"),
        ("a.sv -f all.f", "all.f lists itself"),
        ("z.sv", "line 1: 'z.sv' matches no file"),
        ("$CORE/z.sv", "which is"),
        ("$UNSET/a.sv", "variable UNSET is not set"),
        ("a.sv +incdir+${UNSET}", "variable UNSET is not set"),
        ("a.sv +define+A=$(UNSET)", "variable UNSET is not set"),
        ("a.sv -y", "-y needs a value"),
        ('"a.sv\nb.sv"', "not closed"),
        ("a.sv /* b.sv", "not closed"),
        ("sub/back.f", "put -f or -F before"),
        ("a.sv +define+1A", "NAME=VALUE"),
        ('a.sv +define+W="4"', "Write W=4 for the one"),
        ("// nothing", "sources is empty"),
        ("x" * 5000, "matches no file"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_in_a_list_is_named(text, message, read):
    with pytest.raises(bb1.InputError, match=re.escape(message)):
        read({"all.f": text, "sub/back.f": "-f ../all.f"})


def test_lists_that_share_lists_are_read_once_and_not_too_deep(read):
    chain = {f"{k}.f": f"-f {k + 1}.f -F {k + 1}.f" for k in range(60)} | {"60.f": "a.sv"}
    assert len(read(chain, ["20.f"]).sources) == 1
    with pytest.raises(bb1.InputError, match="nested more than 50 deep"):
        read(chain, ["0.f"])


PIECES = (
    "a.sv",
    " ",
    "\n",
    '"',
    "'",
    "\\",
    "/*",
    "*/",
    "//",
    "-f",
    "-y",
    "+define+",
    "+incdir+",
    "$",
    "{",
    "=",
    "~",
)


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join).filter(lambda text: "/**" not in text))
def test_no_list_ends_in_a_traceback(read, text):
    try:
        sources = read({"all.f": f"b.sv {text}"}).sources
    except bb1.InputError as error:
        assert "all.f, line " in str(error)
    else:
        assert sources[0].name == "b.sv"


def test_variables_in_the_dut_file(read, tmp_path):
    dut = read({"ip [2]/mine.py": ""}, ["${CORE}/*.sv"], driver="$CORE/mine.py:Mine", input=None, output=None)
    assert names([*dut.sources, dut.driver[0]], tmp_path) == ["ip [2]/e.sv", "ip [2]/mine.py"]
    for changes in ({"sources": ["$UNSET/*.sv"]}, {"sources": ["a.sv"], "includes": ["${UNSET}"]}):
        with pytest.raises(bb1.InputError, match="UNSET is not set"):
            read({}, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"libraries": {"Work": ["p.vhd"]}}, "sources go into work"),
        ({"libraries": {"dsp": ["p.vhd"], "DSP": ["p.vhd"]}}, "libraries.DSP is set twice"),
        ({"libraries": {"dsp": ["a.sv"]}}, "move a.sv to sources"),
        ({"libraries": {"dsp": []}}, "libraries.dsp is empty"),
        ({"libraries": {"my lib": ["p.vhd"]}}, "must be a plain HDL name"),
        ({"libraries": {"sources": ["p.vhd"]}, "sources": None}, "sources is under [libraries]"),
        ({"libraries": {}, "sources": None}, "sources is missing"),
        ({"defines": {"sources": "a.sv"}, "sources": None}, "move it from under [defines]"),
    ],
)
def test_a_mistake_in_the_libraries_is_named(changes, message, read):
    with pytest.raises(bb1.InputError, match=re.escape(message)):
        read({"p.vhd": ""}, **{"sources": ["a.sv"], **changes})
