"""Under GHDL the last of two rival units counts, and files may still come before those that they need."""

import os
import re
import subprocess

import pytest

from bb1.support.errors import InputError
from bb1_tb.dut.description import Dut
from bb1_tb.tools.simulators import _ghdl


def architecture(name, entity, says):
    return (
        f'architecture {name} of {entity} is begin assert false report "says " & {says} severity note; end;'
    )


def package(name, says):
    return f'package {name} is constant WORD : string := "{says}"; end;'


def body(says):
    return f'package body calls is function word return string is begin return "{says}"; end; end;'


FILES = {
    "top": "entity top is end; architecture rtl of top is begin u : entity work.leaf; end;",
    "top_component": "entity top is end; architecture rtl of top is component leaf end component; "
    "begin u : leaf; end;",
    "top_named": "entity top is end; architecture rtl of top is begin u : entity work.leaf(red); end;",
    "leaf": "entity leaf is end;",
    "red": architecture("red", "leaf", '"red"'),
    "blue": architecture("blue", "LEAF", '"blue"'),
    "red_again": architecture("red", "leaf", '"pink"'),
    "whole_old": package("extra", "unused") + "entity leaf is end;" + architecture("one", "leaf", '"old"'),
    "whole_new": "entity leaf is end;" + architecture("two", "leaf", '"new"'),
    "reader": architecture("reader", "leaf", "work.words.WORD"),
    "words_a": package("words", "a"),
    "words_b": package("words", "b"),
    "caller": architecture("caller", "leaf", "work.calls.word"),
    "calls": "package calls is function word return string; end;",
    "body_a": body("a"),
    "body_b": body("b"),
    "unused": "use work.absent.all; entity bench is end;",
    "broken": architecture("broken", "leaf", "nonsense"),
}


@pytest.fixture
def said(tmp_path, need):
    need("ghdl")

    def elaborate(order):
        sources = [tmp_path / f"{name}.vhd" for name in order.split()]
        for source in sources:
            source.write_text(FILES[source.stem])
        launch = _ghdl(
            Dut("top", tuple(sources), tmp_path, "clk"), sources, False, tmp_path, dict(os.environ)
        )
        command = [word for word in launch(1, tmp_path).command if not word.startswith("--vpi")]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        return re.findall(r"says (\w+)", done.stdout + done.stderr) or done.stderr

    return elaborate


@pytest.mark.parametrize(
    ("order", "word"),
    [
        ("top reader leaf words_a unused", "a"),
        ("leaf red blue top", "blue"),
        ("leaf blue red top", "red"),
        ("top_component red leaf blue", "blue"),
        ("leaf red blue top_named", "red"),
        ("top blue leaf red unused", "red"),
        ("leaf reader blue words_a top", "blue"),
        ("leaf red blue red_again top", "pink"),
        ("whole_old top whole_new", "new"),
        ("whole_new whole_old top", "old"),
        ("words_a leaf reader top words_b", "b"),
        ("top reader words_b words_a leaf", "a"),
        ("body_b calls body_a leaf caller top", "a"),
        ("calls body_a leaf caller top body_b", "b"),
    ],
)
def test_the_last_rival_is_simulated(order, word, said):
    assert said(order) == [word]


def test_a_last_architecture_that_does_not_compile_is_not_passed_over(said):
    with pytest.raises(InputError, match="nonsense"):
        said("leaf red broken top")
