"""TOML files whose keys or nesting no person would write."""

import tomllib

import pytest

from bb1.support.errors import InputError
from bb1.support.text import read_toml

DOTS = ".x" * 40
ABSURD = {
    "dotted key": f"# fine\nbound{'.k' * 200_000} = 1",
    "spaced key": f"bound{' . k' * 3000} = 1",
    "quoted parts": "bound" + '."=,#"' * 3000 + " = 1",
    "literal parts": "bound" + ".'\"'" * 3000 + " = 1",
    "heading": f"[ports{'.k' * 900}]",
    "array of tables": f"[[ports{'.k' * 900}]]",
    "key in an inline table": f"ports = {{ a = 1, b{'.k' * 3000} = 2 }}",
    "after a long string": f'note = """a\n"b" \\""" """"\nbound{".k" * 3000} = 1',
    "inline tables": f"bound = {'{k = ' * 100}1{'}' * 100}",
    "arrays": f"bound = {'[' * 100}{']' * 100}",
    "arrays past Python's stack": f"bound = {'[' * 50_000}{']' * 50_000}",
    "heading and key together": f"[a{'.k' * 10}]\nb{'.k' * 10} = 1",
    "one long word": f"{'k' * 300_000} = 1",
}


@pytest.mark.parametrize("form", ABSURD)
def test_absurd_keys_are_refused_in_a_few_words(tmp_path, form):
    (path := tmp_path / "odd.toml").write_text(ABSURD[form] + "\n")
    with pytest.raises(InputError, match=r"odd\.toml (is nested too deeply|has a key of more)") as caught:
        read_toml(path)
    assert len(str(caught.value)) < len(str(path)) + 150


def test_dots_outside_keys_are_not_counted(tmp_path):
    text = (
        f'# {DOTS}\na = "\\"{DOTS}"\nb = \'{DOTS}\' # {DOTS}\nc = [{"0.5, " * 40}]\n'
        f'd = \'\'\'\n{DOTS} = 1\n\'\'\'\ne = """\n"{DOTS}\n"""\n[f.g]\n"{DOTS}" = 1\n'
    )
    (path := tmp_path / "fine.toml").write_text(text)
    assert read_toml(path) == tomllib.loads(text)
