"""Libraries, configurations and generics of every type, as GHDL elaborates them."""

import re
import subprocess

import pytest

from bb1 import InputError, load_profile
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.tools.simulators import compile_design
from rtl_tb.benches import DONE, DUTS, WRITES, expected, write_dut

PROFILE = load_profile("small", r_bits=9)
IEEE = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.fixed_pkg.all;\n"
TYPES = f"""{IEEE}package types is
  subtype octet is std_logic_vector(7 downto 0); subtype also is octet;
  subtype span is natural range 9 downto 5;
  subtype plain is unsigned; type style is (slow, quick);
end;"""


def says(text):
    return f'begin assert false report "says " & {text} severity note; end;'


@pytest.fixture
def said(tmp_path, need):
    need("ghdl")

    def elaborate(files, **table):
        for name, text in files.items():
            (tmp_path / name).write_bytes(text.encode("cp1252"))
        path = write_dut(tmp_path, **{"top": "top", "package": "vhdl", "sources": list(files), **table})
        (work := tmp_path / "work").mkdir()
        launch = compile_design("ghdl", read_dut(path, PROFILE), PROFILE, False, 1, work, None)
        command = [word for word in launch.command if not word.startswith("--vpi")]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        log = done.stdout + done.stderr
        return " ".join(re.findall(r"says (.+)", log)) or log

    return elaborate


def generic(said, declaration, value, shown="to_string(G)"):
    top = f"""{IEEE}use work.types.all;
    -- entity top is generic (G : integer); ½
    ENTITY Top IS GENERIC (
      N : natural := 3;  -- a comment; (with marks
      S : string := "a;b)--"; C : character := ')';
      {declaration}  -- the last
    ); end;
    architecture rtl of top is {says(shown)}"""
    return said({"top.vhd": top, "types.vhd": TYPES}, parameters={"g": value, "N": 5})


@pytest.mark.parametrize(
    ("declaration", "value", "shown"),
    [
        ("G : std_logic_vector(N - 1 downto 0)", 0b110, "00110"),
        ("G : unsigned(0 to 5) := (others => '1')", "R_BITS", "001001"),
        ('constant G : in signed(3 downto 0) := x"1"', -8, "1000"),
        ("G : std_ulogic_vector(44 downto 5)", 2**39 + 1, "1" + "0" * 38 + "1"),
        ("G : also", 255, "11111111"),
        ("G : work.types.octet", {"text": "01zx_1100"}, "01ZX1100"),
        ("G : bit_vector(octet'range)", 10, "00001010"),
        ("G : plain(span)", 0, "00000"),
        ("G : octet", {"text": 'x"c5"'}, "11000101"),
        ("G : ufixed(1 downto -2)", 6, "01.10"),
        ("G : std_logic_vector", {"text": "0011"}, "0011"),
        ("G : std_logic_vector", 101, "101"),
        ("G : std_logic := '0'", True, "1"),
        ("G : std_logic := '0'", {"text": "'Z'"}, "Z"),
        ("G : boolean := false", "EXACT_LEAF", "true"),
        ("G : real := 1.0", 0.25, "2.5e-1"),
        ("G : time := 1 ns", {"text": "3ps"}, "3000 fs"),
        ("G : integer range -9 to 9 := 0", -4, "-4"),
        ("G : style := slow", {"text": "quick"}, "quick"),
    ],
)
def test_a_generic_gets_its_value(declaration, value, shown, said):
    assert generic(said, declaration, value) == shown


def test_text_stays_text(said):
    assert generic(said, "G : string", {"text": 'a "b" -- c'}, "G") == 'a "b" -- c'


def test_a_default_follows_the_generics_that_are_set(said):
    declaration = "G : style := slow; M : natural := 2 * N + style'pos(G)"
    assert generic(said, declaration, {"text": "quick"}, "to_string(M)") == "11"


def test_the_other_generics_keep_their_defaults(said):
    shown = "to_string(F) & to_string(G) & to_string(H) & S & C"
    assert generic(said, 'F, G, H : bit_vector(1 downto 0) := -- ;\n "01"', 2, shown) == "011001a;b)--)"


@pytest.mark.parametrize("value", [32, -17])
def test_a_number_is_never_cut_to_fit(value, said):
    assert "parameters.g needs 6 bits, and the generic has 5" in generic(said, "G : signed(1 to N)", value)


@pytest.mark.parametrize(
    ("declaration", "value", "message"),
    [
        ("G : unsigned", 5, "no length of its own"),
        ("G : octet", {"text": '00"; evil'}, "a whole number, or bits"),
        ("G : octet", {"text": "0101"}, "length"),
        ("G : std_logic", 2, "0 or 1"),
        ("G : time", 2, "2 ns"),
    ],
)
def test_a_value_of_the_wrong_kind_is_refused(declaration, value, message, said):
    try:
        outcome = generic(said, declaration, value)
    except InputError as error:
        outcome = str(error)
    assert message in outcome


def test_each_library_has_its_own_units_and_the_profile(said):
    def words(word):
        text = f'"{word}" & to_string(work.bb1_pkg.R_BITS)'
        return f"package words is constant WORD : string := {text}; end;"

    files = {
        **{f"{word}.vhd": words(word) for word in ("old", "red", "blue")},
        "leaf.vhd": "library a; entity leaf is end; architecture rtl of leaf is "
        + says("a.words.WORD & work.words.WORD"),
        "top.vhd": "library b; entity top is end; architecture rtl of top is begin u : entity b.leaf; end;",
    }
    libraries = {"A": ["old.vhd", "red.vhd"], "b": ["leaf.vhd", "blue.vhd"]}
    assert said(files, libraries=libraries, sources=["top.vhd"]) == "red9blue9"


def test_without_sources_the_last_library_holds_the_top(said):
    top = f"library mine; entity top is end; architecture rtl of top is {says('mine.p.WORD')}"
    files = {"p.vhd": 'package p is constant WORD : string := "here"; end;', "top.vhd": top}
    assert said(files, libraries={"mine": ["*.vhd"]}, sources=None) == "here"


@pytest.mark.parametrize(("top", "status"), [("Right_Cfg", 0), ("wrong_cfg", 1)])
def test_a_configuration_with_a_vector_generic_is_judged(top, status, sim, tiny, tmp_path):
    ports = "clk, we, start : in std_logic; addr, data : in std_logic_vector(35 downto 0); "
    ports += "done : out std_logic; x : out unsigned(5 downto 0)"
    text = f"{IEEE}entity Shell is generic (ANSWER : unsigned(5 downto 0)); port ({ports}); end;\n"
    for name, answer in (("right", "ANSWER"), ("wrong", "not ANSWER")):
        text += f"""library cores; architecture {name} of shell is begin
          u : entity cores.constant_engine generic map (6, to_integer({answer}))
            port map (clk, we, start, addr, data, done, x);
        end;
        configuration {name}_cfg of SHELL is for {name} end for; end;\n"""
    (tmp_path / "shell.vhd").write_text(text)
    table = {"top": top, "sources": ["shell.vhd"], "clock": "clk", "input": WRITES, "output": DONE}
    table |= {"libraries": {"cores": [str(DUTS / "constant.vhd")]}, "result": {"x": "x"}}
    dut = write_dut(tmp_path, table, parameters={"ANSWER": expected(tiny)[3]["x"]})
    outcome = sim(tiny, "--dut", dut, "--vector", "3", simulator="ghdl")
    assert outcome.status == status, outcome
