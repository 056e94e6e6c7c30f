"""The C model under several compilers and under the sanitizers, and what its object file holds."""

import itertools
import random
import re
import subprocess
from pathlib import Path

import pytest

import bb1
from bb1.spec import blocks, factor, to_toml, tree_search
from bb1.vectors.golden import golden
from model.vectors.exports.export_sets import export, shell
from scripts.c_model import draws
from scripts.c_model.binding import BAD_PROFILE, BAD_STIMULUS, SOURCE
from stored import RELEASE_1

WARNINGS = "-Wall -Wextra -Wpedantic -Werror"
SANITIZERS = "-fsanitize=address,undefined,float-cast-overflow,float-divide-by-zero -fno-sanitize-recover=all"


@pytest.mark.slow
@pytest.mark.parametrize("compiler", ["gcc -std=c99 -O2", "clang -std=c99", "g++ -std=c++11 -x c++"])
def test_no_warning_and_the_same_words(compiler, need, tmp_path):
    need(compiler.split()[0])
    out = export(RELEASE_1 / "set", "c-model", tmp_path / "out")
    assert shell(f"{compiler} {WARNINGS} *.c -o replay", out) == (0, "")
    status, output = shell("./replay", out)
    assert status == 0 and output.startswith("PASS: "), output


def test_no_global_state_no_dependency_and_no_allocation_after_create(need, tmp_path):
    need("gcc")
    need("objdump")
    plain = "-std=c99 -O0 -fno-pic -fno-stack-protector -ffunction-sections"
    assert shell(["gcc", *plain.split(), "-c", SOURCE], tmp_path) == (0, "")
    kinds = {name: kind for kind, name in re.findall(r" (\w) (\S+)\n", shell("nm *.o", tmp_path)[1])}
    assert set(kinds.values()) <= set("TtrU")  # code, constants, and what it takes from the library
    declared = re.findall(r"^\w+ (bb1_\w+)\(", SOURCE.with_suffix(".h").read_text(), re.M)
    assert {name for name in kinds if kinds[name] == "T"} == set(declared)
    taken = {name for name in kinds if kinds[name] == "U"}
    assert taken <= {
        "calloc",
        "free",
        "snprintf",
        "memcmp",
        "memcpy",
        "memset",
        "strcspn",
        "strlen",
        "strspn",
    }

    parts = re.split(r"RELOCATION RECORDS FOR \[\.text\.(\w+)\]", shell("objdump -r *.o", tmp_path)[1])
    calls = {
        caller: set(re.findall(r"^\w+ +R_\w+ +(?:\.text\.)?(\w+)", body.partition("RELOCATION")[0], re.M))
        for caller, body in zip(parts[1::2], parts[2::2], strict=True)
    }

    def reached(name, seen):
        for callee in calls.get(name, set()) - seen:
            seen.add(callee)
            reached(callee, seen)
        return seen

    assert {"depth_first", "less"} <= reached("bb1_search", set())
    assert {name for name in declared if reached(name, set()) & {"calloc", "free"}} == {
        "bb1_create",
        "bb1_destroy",
    }


@pytest.mark.slow
def test_the_manuals_example(need, tmp_path):
    need("cc")
    page = (SOURCE.parents[2] / "docs" / "c_model.md").read_text(encoding="utf-8")
    export(RELEASE_1 / "set", "c-model", tmp_path / "c_model")
    (tmp_path / "example.c").write_text(re.search(r"```c\n(.*?)```", page, re.S)[1])
    command, printed = re.search(r"`(cc .*)`", page)[1], re.search(r"It prints `(.*)`", page)[1]
    assert shell(f"{command} {WARNINGS} && ./a.out", tmp_path) == (0, f"{printed}\n")


def test_it_has_the_readable_models_functions():
    readable = {
        name
        for module in (tree_search, blocks, factor)
        for name in re.findall(r"^def ([a-z]\w*)", Path(module.__file__).read_text(), re.M)
    }
    in_c = re.findall(r"^static [\w ]+ \*?(\w+)\(", SOURCE.read_text(), re.M)
    # The first lists a generator's steps, and the other two only report to a probe.
    assert readable - set(in_c) == {"run", "compare", "read_back"}


@pytest.mark.slow
def test_under_the_address_and_undefined_behaviour_sanitizers(need, tmp_path):
    need("gcc")
    sources = [f"-I{SOURCE.parent}", SOURCE, Path(__file__).with_name("solve_lines.c")]
    assert shell(["gcc", "-std=c99", *SANITIZERS.split(), *sources, "-o", "solve"], tmp_path) == (0, "")
    rng, lines, expected = random.Random(1), [], []
    widest = {f"{table}_bits": 18 for table in ("r", "v", "t", "lambda", "m", "s")} | {"cost_bits": None}
    largest = [
        bb1.load_profile(**widest, antennas=128, tree="real", mrt="engine", users=32, node_budget=1000),
        bb1.load_profile(**widest, antennas=32, bound="eigen", t_frac=12, node_budget=100),
        bb1.load_profile(**widest, antennas=5, k_best=65536, initial_radius=False),
    ]
    # The factorizer's longest shifts, to either side, are where one word is wide and another narrow.
    for h_bits, p_bits, root_bits, gain_bits in itertools.product((3, 18), (3, 18), (3, 12), (3, 18)):
        words = {"h_bits": h_bits, "p_bits": p_bits, "root_bits": root_bits, "gain_bits": gain_bits}
        antennas = 128 if h_bits == p_bits == gain_bits == 18 else 3
        largest.append(bb1.load_profile("realtime", factor="engine", antennas=antennas, users=16, **words))
    for p in (*largest, *(draws.profile(rng) for _ in range(100))):
        text, given = to_toml(p).replace("\n", ","), draws.from_words(p, 3, rng.getrandbits(31))
        lines += [f"P {text[: rng.randrange(len(text))]} ?", f"P {text}"]
        expected += [[BAD_PROFILE], [0]]
        stimulus, model = given.stimulus(p).tolist(), golden(p, given, jobs=1)
        for words in (*stimulus, [*stimulus[0], 0], [*stimulus[0][:-1], 2**64 - 1]):
            lines.append(f"S {len(words)} {' '.join(f'{word:x}' for word in words)}")
        expected += [
            [0, word, one.nodes] for word, one in zip(model.results, model.outcomes.listed(), strict=True)
        ]
        expected += [[BAD_STIMULUS, 0, 0]] * 2
    done = subprocess.run(
        [tmp_path / "solve"], input="\n".join(lines), text=True, capture_output=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert [[int(cell, 16) for cell in line.split()] for line in done.stdout.splitlines()] == expected
