"""Every format is read by a program that knows nothing of bb1, and gives the values that were put in."""

import csv
import re

import numpy as np
import pytest
import scipy.io

from bb1_tb.tools.locate import environment
from model.vectors.exports.export_sets import chosen_set, export, make_set, replace_words, shell


@pytest.fixture(scope="module")
def wide(tmp_path_factory):
    """x of 64 bits, den of more than 64, and stimulus words of 36."""
    folder = tmp_path_factory.mktemp("wide") / "set"
    chosen = chosen_set(folder, "fast", antennas=32, r_bits=18, v_bits=18, node_budget=3)
    assert chosen.results[-1]["x"] == 2**64 - 1 and chosen.trace[-1]["den"] > 2**80
    return chosen


@pytest.fixture(scope="module")
def eigen(tmp_path_factory):
    """Every table, and a negative FUTURE_SHIFT."""
    folder = tmp_path_factory.mktemp("eigen") / "set"
    return chosen_set(folder, "small", r_bits=12, v_bits=7, t_bits=5, t_frac=2, lambda_bits=9)


@pytest.fixture(params=["wide", "eigen"])
def chosen(request):
    return request.getfixturevalue(request.param)


def printed_words(output, base):
    found = {}
    for memory, digits in re.findall(r"^word (\w+) (\w+)$", output, re.MULTILINE):
        found.setdefault(memory, []).append(int(digits, base))
    return found


def write_readmemh_reader(out, chosen, suffix):
    """Sized by the packages where they give the size."""
    shapes = {name: (bits, len(chosen.words[name])) for name, bits in chosen.bits.items()} | {
        "stimulus": ("STIMULUS_BITS", "VECTORS * STIMULUS_WORDS"),
        "expected": ("RESULT_BITS", "VECTORS"),
        "trace": ("TRACE_BITS", "TRACE_NODES"),
    }
    memories = "".join(f"logic [{bits}-1:0] {m}_q [0:{size}-1];\n" for m, (bits, size) in shapes.items())
    reads = "".join(
        f'$readmemh("{m}{suffix}", {m}_q);\n'
        f'for (int k = 0; k < {size}; k++) $display("word {m} %h", {m}_q[k]);\n'
        for m, (_, size) in shapes.items()
    )
    (out / "top.sv").write_text(
        f"module top;\nimport bb1_pkg::*;\nimport bb1_set_pkg::*;\n{memories}"
        f"initial begin\n{reads}$finish;\nend\nendmodule\n"
    )


@pytest.mark.parametrize("name", ["hex", "mem"])
def test_icarus_reads_readmemh_files(chosen, name, tmp_path, need):
    need("iverilog")
    out = export(chosen.folder, name, tmp_path / "out")
    write_readmemh_reader(out, chosen, f".{name}")
    status, output = shell("iverilog -g2012 bb1_pkg.sv bb1_set_pkg.sv top.sv && vvp -n a.out", out)
    assert status == 0 and "WARNING" not in output
    assert printed_words(output, 16) == chosen.words


@pytest.mark.slow
def test_verilator_reads_a_last_word_that_is_not_zero(wide, tmp_path, need):
    need("g++")
    out = export(wide.folder, "hex", tmp_path / "out")
    write_readmemh_reader(out, wide, ".hex")
    command = "verilator --binary --top-module top bb1_pkg.sv bb1_set_pkg.sv top.sv && obj_dir/Vtop"
    status, output = shell(command, out, environment("verilator"))
    assert status == 0, output
    assert all(wide.words[memory][-1] for memory in ("stimulus", "expected", "trace"))
    assert printed_words(output, 16) == wide.words


@pytest.mark.parametrize("name", ["hex", "mem"])
def test_readmemh_files_are_bare_words_of_full_length(chosen, name, tmp_path):
    out = export(chosen.folder, name, tmp_path / "out")
    for memory, bits in chosen.bits.items():
        assert re.fullmatch(
            rb"([0-9a-f]{%d}\n)+" % ((bits + 3) // 4), (out / f"{memory}.{name}").read_bytes()
        )


def test_minus_one_in_ten_bits_is_3ff(tmp_path):
    # One antenna, one user: z = conj(H) s = -1 - j, and a binary point at 0 keeps it so.
    np.savez(tmp_path / "one.npz", H=np.ones((1, 1, 1), complex), s=np.array([[-1 - 1j]]), N0=0.1)
    options = ("--no-directed", f"--input={tmp_path / 'one.npz'}")
    make_set(tmp_path / "set", "fast", 1, *options, antennas=1, bound="basic", r_bits=5, v_bits=5, v_frac=0)
    out = export(tmp_path / "set", "hex", tmp_path / "out")
    assert (out / "stimulus.hex").read_bytes().endswith(b"\n3ff\n")


def read_with_ghdl(chosen, out):
    """With std.textio alone, as VHDL-93."""
    shapes = chosen.bits | {"stimulus": "STIMULUS_BITS", "expected": "RESULT_BITS", "trace": "TRACE_BITS"}
    dumps = "".join(f'dump("{memory}", {bits});\n' for memory, bits in shapes.items())
    (out / "top.vhd").write_text(f"""
        use std.textio.all;
        use work.bb1_pkg.all;
        entity top is end;
        architecture reads of top is
          procedure dump(memory : string; bits : positive) is
            file source : text open read_mode is memory & ".txt";
            variable word : bit_vector(bits - 1 downto 0);
            variable from_file, to_screen : line;
          begin
            while not endfile(source) loop
              readline(source, from_file);
              read(from_file, word);
              assert from_file'length = 0 severity failure;
              write(to_screen, "word " & memory & " ");
              write(to_screen, word);
              writeline(output, to_screen);
            end loop;
          end;
        begin
          process begin {dumps} wait; end process;
        end;""")
    status, output = shell("ghdl -a --std=93 bb1_pkg.vhd top.vhd && ghdl --elab-run --std=93 top", out)
    assert status == 0, output
    return printed_words(output, 2)


def test_ghdl_reads_textio_files(chosen, tmp_path, need):
    need("ghdl")
    assert read_with_ghdl(chosen, export(chosen.folder, "vhdl", tmp_path / "out")) == chosen.words


@pytest.mark.parametrize(
    ("memory", "bits", "r_bits", "v_bits"),
    [("stimulus", 10, 5, 5), ("stimulus", 18, 9, 9), ("expected", 33, 7, 7)],
)
def test_ghdl_reads_widths_that_are_no_multiple_of_four(memory, bits, r_bits, v_bits, tmp_path, need):
    need("ghdl")
    chosen = chosen_set(tmp_path / "set", "fast", antennas=1, r_bits=r_bits, v_bits=v_bits)
    assert chosen.bits[memory] == bits
    assert read_with_ghdl(chosen, export(chosen.folder, "vhdl", tmp_path / "out")) == chosen.words


def parse_coe(text):
    """Statements are `keyword = value;`, and a line that begins with a semicolon is a comment."""
    *statements, after = "\n".join(line for line in text.split("\n") if not line.startswith(";")).split(";")
    assert not after.strip()
    values = dict([part.strip() for part in statement.split("=")] for statement in statements)
    assert list(values) == ["memory_initialization_radix", "memory_initialization_vector"]
    radix, vector = values.values()
    return [int(word, int(radix)) for word in vector.split(",")]


def parse_mif(text):
    head, content = re.fullmatch(
        r"(.*)CONTENT\s+BEGIN(.*)END;\s*", re.sub("--.*", "", text), re.DOTALL
    ).groups()
    settings = dict(re.findall(r"(\w+)\s*=\s*(\w+)\s*;", head))
    radix = {"BIN": 2, "UNS": 10, "HEX": 16}
    memory = [None] * int(settings["DEPTH"])
    for entry in content.split(";")[:-1]:
        address, word = entry.split(":")
        memory[int(address, radix[settings["ADDRESS_RADIX"]])] = int(word, radix[settings["DATA_RADIX"]])
    return int(settings["WIDTH"]), memory


def test_coe_and_mif_files_parse(chosen, tmp_path):
    coe, mif = (export(chosen.folder, name, tmp_path / name) for name in ("coe", "mif"))
    for memory, words in chosen.words.items():
        assert parse_coe((coe / f"{memory}.coe").read_text()) == words
        assert parse_mif((mif / f"{memory}.mif").read_text()) == (chosen.bits[memory], words)


def split_den(node):
    kept = {name: value for name, value in node.items() if name != "den"}
    return kept | {"den_low": node["den"] % 2**64, "den_high": node["den"] >> 64}


C_READER = r"""
#include <stdio.h>
#include "bb1_vectors.h"
#include "bb1_vectors.h"
#define EACH(k, count) for (int k = 0; k < (count); k++)
#define SHOW(v) ((v) > 0 ? printf("value %llu\n", (unsigned long long)(v)) \
  : printf("value %lld\n", (long long)(v)));
#define LIMBS(name, limbs, count) { printf("word " name " "); \
  EACH(j, count) { printf("%08lx", (unsigned long)(limbs)[count - 1 - j]); } printf("\n"); }
int main(void) {
  EACH(k, BB1_VECTORS) {
    EACH(j, BB1_STIMULUS_WORDS) printf("word stimulus %llx\n", (unsigned long long)bb1_stimulus[k][j]);
    EACH(j, BB1_ANTENNAS) printf("word order %x\n", (unsigned)bb1_order[k][j]);
    LIMBS("expected", bb1_expected_words[k], BB1_RESULT_LIMBS)
    RESULT_MEMBERS
  }
  EACH(k, BB1_TRACE_NODES) {
    LIMBS("trace", bb1_trace_words[k], BB1_TRACE_LIMBS)
    NODE_MEMBERS
  }
  return 0;
}
"""


@pytest.mark.parametrize("compiler", ["gcc -std=c99 -x c", "g++ -std=c++11 -x c++"])
def test_gcc_reads_the_header(chosen, compiler, tmp_path, need):
    need(compiler.split()[0])
    out, nodes = export(chosen.folder, "c", tmp_path / "out"), [split_den(node) for node in chosen.trace]
    program = C_READER.replace(
        "RESULT_MEMBERS", "".join(f"SHOW(bb1_expected[k].{m})" for m in chosen.results[0])
    )
    (out / "main.c").write_text(
        program.replace("NODE_MEMBERS", "".join(f"SHOW(bb1_trace[k].{m})" for m in nodes[0]))
    )
    status, output = shell(f"{compiler} -Wall -Wextra -Wconversion -pedantic -Werror main.c && ./a.out", out)
    assert status == 0, output
    assert printed_words(output, 16) == {
        m: chosen.words[m] for m in ("stimulus", "order", "expected", "trace")
    }
    values = [value for record in chosen.results + nodes for value in record.values()]
    assert [int(value) for value in re.findall(r"value (\S+)", output)] == values


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [{name: cell if name == "kind" else int(cell, 0) for name, cell in row.items()} for row in rows]


def test_the_csv_module_reads_the_tables(chosen, tmp_path):
    out, order = export(chosen.folder, "csv", tmp_path / "out"), np.reshape(chosen.words["order"], (4, -1))
    assert read_csv(out / "stimulus.csv") == [{"vector": k, **cells} for k, cells in enumerate(chosen.tables)]
    assert read_csv(out / "trace.csv") == chosen.trace
    assert read_csv(out / "expected.csv") == [
        {"vector": k, "kind": "channel", **result, **{f"order_{j}": at for j, at in enumerate(order[k])}}
        for k, result in enumerate(chosen.results)
    ]


def records(struct):
    columns = {name: struct[0, 0][name] for name in struct.dtype.names}
    assert all(column.dtype.kind in "iu" for column in columns.values())
    rows = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def test_scipy_reads_the_mat_file(chosen, tmp_path):
    found = scipy.io.loadmat(export(chosen.folder, "mat", tmp_path / "out") / "vectors.mat")
    assert records(found["expected"]) == chosen.results
    assert records(found["trace"]) == [split_den(node) for node in chosen.trace]
    assert records(found["profile"])[0]["STIMULUS_BITS"] == chosen.bits["stimulus"]
    for memory in ("stimulus", "order"):
        assert found[memory].T.ravel().tolist() == chosen.words[memory]
    t_rows = {tuple(place): row for row, place in enumerate(found.get("t_index", []))}
    for vector, cells in enumerate(chosen.tables):
        for column, value in cells.items():
            place = tuple(map(int, re.findall(r"\d+", column)))
            place = (t_rows[place],) if column.startswith("t_") else place
            assert found[re.sub(r"_\d+", "", column)][(*place, vector)] == value, column
    assert np.array_equal(found["H"][:, :, 2], np.load(chosen.folder / "H.npy")[2])


def test_the_mat_file_gives_the_same_set_again(tmp_path):
    first = make_set(tmp_path / "first", "small", 5, "--no-directed", "--snr-db=3", "--seed=9")
    mat = export(first, "mat", tmp_path / "out") / "vectors.mat"
    second = make_set(tmp_path / "second", "small", 5, "--no-directed", f"--input={mat}")
    assert (second / "stimulus.hex").read_bytes() == (first / "stimulus.hex").read_bytes()


def test_both_packages_give_the_profile(eigen, tmp_path, need):
    need("iverilog")
    need("ghdl")
    out = export(eigen.folder, "packages", tmp_path / "out")
    # 4 + 10 + 4 + 3 + 10 words, and a shift of 2 * 2 + 9 - 2 * 11.
    wanted = {"ANTENNAS": 4, "V_BITS": 7, "STIMULUS_WORDS": 31, "FUTURE_SHIFT": -9}
    shows = "".join(f'$display("{name}=%0d", bb1_pkg::{name});' for name in wanted)
    (out / "top.sv").write_text(f"module top; initial begin {shows} end endmodule")
    reports = "".join(f"""report "{name}=" & integer'image(work.bb1_pkg.{name});""" for name in wanted)
    (out / "top.vhd").write_text(
        f"entity top is end; architecture a of top is begin process begin {reports} wait; end process; end;"
    )
    for command in (
        "iverilog -g2012 bb1_pkg.sv top.sv && vvp a.out",
        "ghdl -a bb1_pkg.vhd top.vhd && ghdl --elab-run top",
    ):
        assert {k: int(v) for k, v in re.findall(r"(\w+)=(-?\d+)", shell(command, out)[1])} == wanted


def test_a_trace_of_no_nodes_leaves_valid_files(tmp_path, need):
    need("gcc")
    folder = make_set(tmp_path / "set", "small", 1, "--no-directed", "--trace")
    replace_words(folder, expected=[0], trace=[])
    for name in ("coe", "mif"):
        assert not (export(folder, name, tmp_path / name) / f"trace.{name}").exists()
    assert records(scipy.io.loadmat(export(folder, "mat", tmp_path / "mat") / "vectors.mat")["trace"]) == []
    out = export(folder, "c", tmp_path / "c")
    (out / "main.c").write_text('#include "bb1_vectors.h"\nint main(void) { return BB1_TRACE_NODES; }\n')
    assert shell("gcc -std=c99 -pedantic -Werror main.c && ./a.out", out) == (0, "")
