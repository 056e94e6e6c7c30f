"""Every format of a whole chip's set gives back the set's own words."""

import numpy as np
import pytest
import scipy.io

from model.vectors.exports.export_sets import export, make_set, manifest, shell
from model.vectors.exports.test_export_read_back import (
    parse_coe,
    parse_mif,
    printed_words,
    read_csv,
    records,
)

pytestmark = pytest.mark.slow

USERS, ANTENNAS, H_BITS = 2, 3, 18  # so that d has more than 32 bits


class Stored:
    """A set's words, taken from its files without bb1."""

    def __init__(self, folder):
        self.folder, formats = folder, manifest(folder)["formats"]
        self.bits = {name.removesuffix(".hex"): layout["bits"] for name, layout in formats.items()}
        self.words = {
            memory: [int(line, 16) for line in (folder / f"{memory}.hex").read_text().split()]
            for memory in self.bits
        }
        stream, lengths = list(self.words["stimulus"]), formats["stimulus.hex"]
        self.problems = []
        while stream:
            is_channel = stream[0] == 1
            length = lengths["words_per_channel" if is_channel else "words_per_vector"]
            frame, stream = stream[:length], stream[length:]
            if is_channel:
                channel = frame
            else:
                self.problems.append(channel + frame)
        self.flags = [word >> (self.bits["expected"] - 1) for word in self.words["expected"]]

    def inputs(self, vector):
        """H as (part, user, antenna), d, and the gain in a list."""
        _, low, high, *rest = self.problems[vector][: -1 - (2 * USERS)]
        h = np.array(rest[-2 * USERS * ANTENNAS :]).reshape(ANTENNAS, 2, USERS).transpose(1, 2, 0)
        return h - ((h >> (H_BITS - 1)) << H_BITS), low + (high << H_BITS), rest[: -h.size]


@pytest.fixture(scope="module", params=["realtime", "stream"])
def stored(request, tmp_path_factory):
    chip = {"factor": "engine", "antennas": ANTENNAS, "users": USERS, "h_bits": H_BITS}
    found = Stored(make_set(tmp_path_factory.mktemp("chip") / "set", request.param, 3, "--trace", **chip))
    assert 0 < sum(found.flags) < len(found.flags)
    return found


def test_the_memory_files_hold_every_word(stored, tmp_path):
    out = {
        name: export(stored.folder, name, tmp_path / name) for name in ("hex", "mem", "vhdl", "coe", "mif")
    }
    assert "factors" in stored.words
    for memory, words in stored.words.items():
        for name, suffix, base in (("hex", "hex", 16), ("mem", "mem", 16), ("vhdl", "txt", 2)):
            assert [
                int(line, base) for line in (out[name] / f"{memory}.{suffix}").read_text().split()
            ] == words
        assert parse_coe((out["coe"] / f"{memory}.coe").read_text()) == words
        assert parse_mif((out["mif"] / f"{memory}.mif").read_text()) == (stored.bits[memory], words)
    assert all("## A whole chip" in (folder / "README.md").read_text() for folder in out.values())
    assert "factors.hex" in (out["hex"] / "bb1_hex.core").read_text()


def test_the_packages_size_the_memories(stored, tmp_path, need):
    need("iverilog")
    out = export(stored.folder, "hex", tmp_path / "out")
    shapes = {
        "stimulus": ("CHIP_STIMULUS_BITS", "STIMULUS_TOTAL_WORDS"),
        "expected": ("CHIP_RESULT_BITS", "VECTORS"),
        "factors": ("FACTOR_OUT_BITS", "CHANNELS * FACTOR_OUT_WORDS"),
    }
    body = "".join(
        f'logic [{bits}-1:0] {m}_q [0:{size}-1];\ninitial begin $readmemh("{m}.hex", {m}_q);\n'
        f'for (int k = 0; k < {size}; k++) $display("word {m} %h", {m}_q[k]); end\n'
        for m, (bits, size) in shapes.items()
    )
    (out / "top.sv").write_text(f"module top;\nimport bb1_pkg::*;\nimport bb1_set_pkg::*;\n{body}endmodule\n")
    status, output = shell("iverilog -g2012 bb1_pkg.sv bb1_set_pkg.sv top.sv && vvp -n a.out", out)
    assert status == 0 and "WARNING" not in output
    assert printed_words(output, 16) == {memory: stored.words[memory] for memory in shapes}


C_READER = r"""
#include <stdio.h>
#include "bb1_vectors.h"
#define EACH(k, count) for (int k = 0; k < (count); k++)
int main(void) {
  EACH(k, BB1_VECTORS) {
    EACH(j, BB1_CHIP_STIMULUS_WORDS) printf("word stimulus %llx\n", (unsigned long long)bb1_stimulus[k][j]);
    printf("word x %x\nword flag %x\n", (unsigned)bb1_expected[k].x[0], (unsigned)bb1_expected[k].imprecise);
  }
  EACH(k, BB1_CHANNELS)
    EACH(j, BB1_FACTOR_OUT_WORDS) printf("word factors %x\n", (unsigned)bb1_factors[k][j]);
  return 0;
}
"""


def test_gcc_reads_the_header(stored, tmp_path, need):
    need("gcc")
    out = export(stored.folder, "c", tmp_path / "out")
    (out / "main.c").write_text(C_READER)
    status, output = shell("gcc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror main.c && ./a.out", out)
    assert status == 0, output
    assert printed_words(output, 16) == {
        "stimulus": [word for problem in stored.problems for word in problem],
        "x": [word % 4**ANTENNAS for word in stored.words["expected"]],
        "flag": stored.flags,
        "factors": stored.words["factors"],
    }


def test_csv_and_mat_have_the_chips_inputs_and_its_flag(stored, tmp_path):
    tables = export(stored.folder, "csv", tmp_path / "csv")
    mat = scipy.io.loadmat(export(stored.folder, "mat", tmp_path / "mat") / "vectors.mat")
    for results in (read_csv(tables / "expected.csv"), records(mat["expected"])):
        assert [result["imprecise"] for result in results] == stored.flags
    assert mat["stimulus"].T.tolist() == stored.problems
    assert mat["d"].max() >= 2**32
    for vector, row in enumerate(read_csv(tables / "stimulus.csv")):
        h, d, gain = stored.inputs(vector)
        assert row["d"] == mat["d"][0, vector] == d
        if gain:
            assert [row["gain"]] == [mat["gain"][0, vector]] == gain
        for (part, user, antenna), word in np.ndenumerate(h):
            ending = ("re", "im")[part]
            assert (
                row[f"h_{user}_{antenna}_{ending}"] == mat[f"h_words_{ending}"][user, antenna, vector] == word
            )
