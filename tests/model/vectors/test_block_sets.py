"""Sets for single blocks: their numbers, their files and their exports."""

import csv
import hashlib
import itertools
import json
import math
import random
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat

from bb1 import InputError, load_profile
from bb1.channels import Scenario
from bb1.frontend import prepare
from bb1.spec import search
from bb1.vectors import BLOCKS, block_vectors, open_set, vectors, write_block_set
from bb1.vectors.block_sets.block import pack, unpack
from bb1.vectors.block_sets.patterns import terms_for
from strategies import channel_beta_profiles, profiles


def written(folder, block, profile="fast", searches=1, directed=True, **changes):
    p = load_profile(profile, **changes)
    write_block_set(
        folder, p, block, Scenario(p.users or 1, p.antennas), searches, origin={}, directed=directed
    )
    return list(block_vectors(open_set(folder)))


def cost(num, den):
    return Fraction(num, den) if den else float("inf")


def test_mrt_rounds_a_complex_product_as_python_does(tmp_path):
    found = written(tmp_path, "mrt", antennas=2, mrt="engine", users=2, m_bits=5, v_bits=5)
    for one in found:
        m, s = (list(map(complex, one.inputs[f"{name}_re"], one.inputs[f"{name}_im"])) for name in "ms")
        exact = ((m[0] * s[0]) + (m[1] * s[1])) / 2 ** one.inputs["shift"]
        assert list(one.expected.values()) == [
            min(15, max(-16, round(part))) for part in (exact.real, exact.imag)
        ]
    assert {one.expected["v_im"] for one in found} == set(range(-16, 16))


def test_a_small_block_gets_every_input_once(tmp_path):
    found = written(tmp_path, "mrt", "stream", searches=0, antennas=1, users=1, m_bits=3, s_bits=2)
    operands = [(*one.inputs["m"], *one.inputs["s"], one.inputs["shift"]) for one in found]
    m, s = range(-4, 4), range(-2, 2)
    assert sorted(operands) == list(itertools.product(m, m, s, s, range(6)))


def test_compare_agrees_with_fractions_and_has_the_closest_calls(tmp_path):
    closest, ties = Fraction(1), 0
    for one in written(tmp_path, "compare"):
        first_num, first_den, second_num, second_den = one.inputs.values()
        first, second = cost(first_num, first_den), cost(second_num, second_den)
        assert one.expected["less"] == (first < second)
        ties += first_den > 0 and first == second and first_num != second_num
        if first_den and second_den and first < second:
            closest = min(closest, 1 - (first / second))
    assert ties > 100 and closest < Fraction(1, 2**31)


def test_compare_shows_an_excess_of_exponents_that_loses_a_bit(tmp_path):
    shown = set()
    for vector in written(tmp_path / "set", "compare"):
        first_num, first_den, second_num, second_den = parts = list(vector.inputs.values())
        if all(parts):
            left, right = (first_num, second_den), (second_num, first_den)
            excess = sum(map(int.bit_length, left)) - sum(map(int.bit_length, right))
            ratio_of_mantissas = Fraction(math.prod(left), math.prod(right)) / Fraction(2) ** excess
            if (2 * ratio_of_mantissas < 1) != vector.expected["less"]:
                shown.add(excess)
    assert shown >= {(1 << bit) + 1 for bit in range(1, 7)}  # each of which would be taken for 1


def test_no_node_has_an_n_of_0_unless_y_is_rounded(tmp_path):
    """An engine may leave out max(n, 1) then, and ours do."""
    small = {"antennas": 2, "r_bits": 3, "v_bits": 3}
    for y_drop in (0, 2):
        found = written(tmp_path, "node", y_drop=y_drop, **small)
        assert any(0 in one.expected["n"] for one in found) == bool(y_drop)


def test_select_keeps_the_least_and_the_earlier_of_equals(tmp_path):
    for one in written(tmp_path, "select", "realtime", k_best=2, antennas=2):
        best = sorted(zip(one.inputs["num"][: one.inputs["candidates"]], itertools.count()))[:2]
        assert list(zip(one.expected["best_num"], one.expected["places"], strict=True)) == best


@pytest.mark.parametrize(
    ("profile", "changes"), [("small", {}), ("stream", {"antennas": 3, "stack_depth": 2})]
)
def test_the_operands_of_a_search_give_what_the_search_found(profile, changes):
    p = load_profile(profile, **changes)
    tables = prepare(Scenario(3, p.antennas).problems(0, 1), p, integer=True).tables.integers(0)
    steps = list(search(p, tables))
    node, sort, stack = (
        list(map(BLOCKS[b].model(p), BLOCKS[b].seen(p, tables, steps))) for b in ("node", "sort", "stack")
    )
    for step, formed, order in zip((step for step in steps if step.children), node, sort, strict=True):
        children = list(zip(formed["n"], formed["a"], formed["num"], formed["den"], strict=True))
        assert [(one.n, one.a, *one.bound) for one in step.children] == children[: len(step.children)]
        assert [step.children[code] for code in order["codes"][: order["kept"]]] == list(step.kept)
    for step, before in zip(steps, stack, strict=False):
        assert before["depth"] == step.depth
        assert not before["popped"] or (before["top_level"], before["top_n"]) == (
            step.node.level,
            step.node.n,
        )
    assert any(one["popped"] for one in stack)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.one_of(profiles(), channel_beta_profiles()), st.integers(0, 9), st.data())
def test_every_corner_is_legal_and_fits_its_ports(p, seed, data):
    block = BLOCKS[data.draw(st.sampled_from([name for name in BLOCKS if not BLOCKS[name].lacks(p)]))]
    respond, inputs, outputs = block.model(p), block.inputs(p), block.outputs(p)
    for _, operands in block.corners(p, random.Random(seed)):
        expected = respond(unpack(inputs, pack(inputs, operands)))
        assert expected is not None and pack(outputs, expected) >= 0


@given(
    st.lists(st.tuples(st.sampled_from((-1, 1)), st.integers(-9, 9), st.integers(0, 9)), max_size=5),
    st.randoms(),
)
def test_any_sum_within_reach_is_found(terms, rng):
    weights, spans = [weight for weight, _, _ in terms], [(low, low + more) for _, low, more in terms]
    target = sum(weight * rng.randint(*span) for weight, span in zip(weights, spans, strict=True))
    words = terms_for(rng, target, weights, spans)
    assert sum(weight * word for weight, word in zip(weights, words, strict=True)) == target
    assert all(low <= word <= high for word, (low, high) in zip(words, spans, strict=True))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--block mrt", 'with mrt = "host", the host forms v'),
        ("--block select", "it searches depth first"),
        ("--block stack --profile realtime", "K-best keeps a list"),
        ("--block key --profile realtime", "n is its own key"),
        ("--block key --set cost_bits=full", "keeps every bit"),
        ("--block sort --profile realtime", "sorts only in select"),
        ("--block select --set k_best=17", "68 candidates are above the limit"),
        ("--block stak", "did you mean 'stack'"),
        ("--block key --trace", "--trace cannot apply"),
        ("--block key --count 0 --no-directed", "a set needs"),
    ],
)
def test_a_set_that_cannot_be_is_refused(cli, tmp_path, options, said):
    outcome = cli("vectors", *options.split(), "--out", tmp_path / "set")
    assert outcome.status == 2 and said in outcome.err and not (tmp_path / "set").exists()


@pytest.fixture
def wide(tmp_path):
    """A few vectors with arrays, signed words and a den of more than 64 bits."""
    return written(tmp_path / "set", "node", directed=False, antennas=3, r_bits=18, v_bits=18)


def rewrite(folder, name, change):
    """Change a file's first word, and its hash with it."""
    first, rest = (folder / name).read_text().split("\n", 1)
    (folder / name).write_text(f"{change(int(first, 16)):0{len(first)}x}\n{rest}")
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["sha256"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))


def test_check_replays_every_word(cli, wide, tmp_path):
    folder = tmp_path / "set"
    assert f"reproduces all {len(wide)} vectors" in cli("check", folder).out
    rewrite(folder, "expected.hex", lambda word: word ^ 1)
    outcome = cli("check", folder)
    assert outcome.status == 1 and "expected.hex, line 1: vector 0: n is [" in outcome.out
    rewrite(folder, "stimulus.hex", lambda word: word | 3)  # level 3 of 3
    assert "no search gives the block these operands" in cli("check", folder).out


def test_nothing_takes_it_for_an_engines_set(cli, wide, tmp_path):
    folder = tmp_path / "set"
    assert json.loads((folder / "manifest.json").read_text())["version"] == 3  # earlier releases read 1 and 2
    for command in (["check", "--coverage"], ["export", "--format=c-model", "--out", tmp_path / "out"]):
        outcome = cli(*command, folder)
        assert outcome.status == 2 and "needs whole searches" in outcome.err
    with pytest.raises(InputError, match="is a set for the block node"):
        next(vectors(open_set(folder)))


def test_the_exports_hold_the_same_numbers(cli, need, wide, tmp_path):
    for name in ("hex", "vhdl", "coe", "mif", "csv", "mat", "c"):
        assert cli("export", tmp_path / "set", "--format", name, "--out", tmp_path / name).status == 0
    last = wide[-1]
    den, r = last.expected["den"][3], last.inputs["r_im"][2]
    assert den >> 64

    layout = json.loads((tmp_path / "hex" / "export.json").read_text())["words"]["expected"]["fields"]["den"]
    word = int((tmp_path / "hex" / "expected.hex").read_text().split()[-1], 16)
    assert word >> (layout["lsb"] + (3 * layout["bits"])) == den
    assert f"OUT_DEN_LSB = {layout['lsb']};" in (tmp_path / "hex" / "bb1_block_pkg.sv").read_text()
    assert int((tmp_path / "vhdl" / "expected.txt").read_text().split()[-1], 2) == word
    assert f"{word:x};" in (tmp_path / "coe" / "expected.coe").read_text()

    rows = [
        list(csv.DictReader((tmp_path / "csv" / f"{side}.csv").read_text().splitlines()))[-1]
        for side in ("stimulus", "expected")
    ]
    assert (int(rows[0]["r_im_2"]), int(rows[1]["den_3"], 16)) == (r, den)

    stored = loadmat(tmp_path / "mat" / "vectors.mat", simplify_cells=True)
    limbs = stored["expected"]["den"][:, 3, -1].tolist()
    assert (
        stored["stimulus"]["r_im"][2, -1] == r
        and sum(limb << (32 * k) for k, limb in enumerate(limbs)) == den
    )

    need("cc")
    at = "[BB1_NODE_VECTORS - 1]"
    test = f"bb1_node_stimulus{at}.r_im[2] != {r} || bb1_node_expected{at}.den[3][2] != {den >> 64}"
    (tmp_path / "main.c").write_text(
        f'#include "c/bb1_node_vectors.h"\nint main(void) {{ return {test}; }}\n'
    )
    subprocess.run(
        "cc -std=c99 -Wall -Wextra -Werror main.c && ./a.out", shell=True, cwd=tmp_path, check=True
    )


def test_the_manual_and_the_help_have_every_block_and_port(cli):
    rows = re.findall(
        r"(?m)^\| `(\w+)` \|.*\|(.*)\|(.*)\|$", (Path(__file__).parents[3] / "docs/blocks.md").read_text()
    )
    listed = {name: [re.findall("`(.*?)`", side) for side in sides] for name, *sides in rows}
    p = load_profile("stream", k_best=2, factor="engine")
    assert listed == {
        name: [
            [port.name + ("[]" if port.count else "") for port in ports]
            for ports in (block.inputs(p), block.outputs(p))
        ]
        for name, block in BLOCKS.items()
    }
    assert set(BLOCKS) <= set(re.findall(r"\w+", cli("init", "--help").out))
