"""Each block that the engines share, driven alone and held to Python's integers and fractions."""

import itertools
import math
import random
import subprocess
from fractions import Fraction

import pytest

from bb1 import load_profile
from bb1.spec.word_format import ROUNDINGS
from bb1.vectors import constants, systemverilog_package
from bb1_tb.engines.registry import reference_dut

BENCH = """
module top;
  import bb1_pkg::*;
  import bb1_base_pkg::*;
  logic clk_i = 0;
  logic [63:0] words[0:{words}-1];
  {declarations}
  {block}
  initial begin
    $readmemh("words.hex", words);
    for (int k = 0; k < {words}; k += {inputs}) begin
      {assignments}
      #1 $display({shown});
      clk_i = 1;
      #1 clk_i = 0;
    end
  end
endmodule
"""
ROUNDED = {
    "floor": math.floor,
    "toward_zero": math.trunc,
    "half_up": lambda x: math.floor(x + Fraction(1, 2)),
    "half_away": lambda x: math.trunc(x + Fraction(1 if x > 0 else -1, 2)),
    "half_even": round,
}
TINY = {"antennas": 2, "r_bits": 4, "v_bits": 3, "cost_bits": 3}


@pytest.fixture
def drive(need, tmp_path):
    """The outputs of `block` for each row of inputs, one row in a cycle. Ports are {name: type}."""
    need("iverilog")

    def run(block, inputs, outputs, rows, p=None):
        p = p or load_profile(**TINY)
        words = [f"{word % 2**64:x}\n" for row in rows for word in row]
        bench = BENCH.format(
            words=len(words),
            inputs=len(inputs),
            declarations=" ".join(f"logic {kind} {name};" for name, kind in (inputs | outputs).items()),
            block=block,
            assignments=" ".join(f"{name} = words[k + {at}];" for at, name in enumerate(inputs)),
            shown=', " ", '.join(outputs),
        )
        for name, text in {"words.hex": "".join(words), "top.sv": bench}.items():
            (tmp_path / name).write_text(text)
        (tmp_path / "bb1_pkg.sv").write_text(systemverilog_package(p))
        sources = ["bb1_pkg.sv", *reference_dut(p).sources, "top.sv"]
        subprocess.run(["iverilog", "-g2012", "-s", "top", *sources], cwd=tmp_path, check=True)
        lines = subprocess.check_output(["vvp", "a.out"], cwd=tmp_path, text=True).splitlines()
        return [tuple(None if word.isalpha() else int(word) for word in line.split()) for line in lines]

    return run


def signed_range(bits):
    return range(-(2 ** (bits - 1)), 2 ** (bits - 1))


def half_key(value, mantissa_bits):
    """The exponent and the mantissa that key_format.py specifies, as one word."""
    exponent = value.bit_length()
    mantissa = Fraction(value * 2**mantissa_bits, 2**exponent)
    assert mantissa.denominator == 1
    return (exponent * 2**mantissa_bits) + int(mantissa)


def key(p, num, den):
    den_exponent_bits = (constants(p)["DEN_BITS"] + 1).bit_length()
    return (half_key(num, p.cost_bits) << (den_exponent_bits + p.cost_bits)) | half_key(den, p.cost_bits)


def representable(bits, mantissa_bits):
    """Up to 2^bits, which rounding up can reach."""
    return sorted({m << e for m in range(2**mantissa_bits) for e in range(bits + 1) if (m << e) <= 2**bits})


@pytest.mark.parametrize(("whole", "bits", "symmetric"), [(7, 4, 1), (7, 4, 0), (3, 2, 1), (4, 4, 1)])
def test_the_saturator(whole, bits, symmetric, drive):
    block = f"bb1_saturate #({whole}, {bits}, {symmetric}) u (.*);"
    outputs = {"value_o": f"signed [{bits - 1}:0]", "saturated_o": ""}
    values, fitting = signed_range(whole), signed_range(bits)[symmetric:]
    found = drive(block, {"value_i": f"[{whole - 1}:0]"}, outputs, [[value] for value in values])
    assert found == [(min(max(value, fitting[0]), fitting[-1]), value not in fitting) for value in values]


@pytest.mark.parametrize("bits", [3, 7])
def test_a_saturator_that_is_not_enabled_wraps_or_extends(bits, drive):
    block = f"bb1_saturate #(5, {bits}, 1, 0) u (.*);"
    outputs = {"value_o": f"signed [{bits - 1}:0]", "saturated_o": ""}
    found = drive(block, {"value_i": "[4:0]"}, outputs, [[value] for value in signed_range(5)])
    half = 2 ** (bits - 1)
    assert found == [(((value + half) % (2 * half)) - half, 0) for value in signed_range(5)]


def test_n_and_a_are_saturated(drive):
    inputs = {"n_i": "[WHOLE_N_BITS-1:0]", "a_i": "[WHOLE_A_BITS-1:0]"}
    outputs = {"n_o": "[N_BITS-1:0]", "a_o": "signed [A_BITS-1:0]", "saturated_o": ""}
    rows = list(itertools.product([0, 14, 15, 16, 17, 512], range(-40, 40)))
    found = drive("bb1_narrow_sums u (.*);", inputs, outputs, rows, load_profile(**TINY, n_bits=4, a_bits=5))
    assert found == [(min(n, 15), min(max(a, -15), 15), n > 15 or abs(a) > 15) for n, a in rows]


@pytest.mark.parametrize(("rounding", "dropped"), [*((mode, 3) for mode in ROUNDINGS), ("half_even", 1)])
def test_a_rows_sum_is_rounded(rounding, dropped, drive):
    p = load_profile(**TINY, y_drop=dropped, y_rounding=rounding, preprune=False)
    sums = signed_range(constants(p)["INNER_ROW_BITS"])
    ports = {"sum": "[ROW_BITS-1:0]"}, {"y": "signed [ROUNDED_BITS-1:0]"}
    found = drive("assign y = rounded_row(sum);", *ports, [[total] for total in sums], p)
    assert found == [(ROUNDED[rounding](Fraction(total, 2**dropped)),) for total in sums]


@pytest.mark.parametrize("cycles", [0, 1, 3])
def test_the_ram_gives_a_word_after_its_cycles(cycles, drive):
    draw, stored, rows, wanted = random.Random(cycles), {}, [], [None] * cycles
    for _ in range(200):
        write, word, (write_at, read_at) = draw.randrange(2), draw.randrange(256), draw.sample(range(5), 2)
        rows.append((write, write_at, word, read_at))
        wanted.append(stored.get(read_at))
        if write:
            stored[write_at] = word
    inputs = {"write_i": "", "write_address_i": "[2:0]", "word_i": "[7:0]", "read_address_i": "[2:0]"}
    found = drive(f"bb1_ram #(8, 5, {cycles}) u (.*);", inputs, {"word_o": "[7:0]"}, rows)
    assert found == [(word,) for word in wanted[: len(rows)]]


@pytest.mark.parametrize("stride", [1, 2, 4])
def test_a_stage_of_the_normalizer(stride, drive):
    outputs = {"value_o": "[8:0]", "strides_o": "[1:0]", "inexact_o": ""}
    block = f"bb1_normalize #(9, 3, {stride}) u (.*);"
    found = drive(block, {"value_i": "[8:0]"}, outputs, [[value] for value in range(1, 512)])
    lowest_kept = 2 ** (9 - (3 + stride - 1))
    for value, one in zip(range(1, 512), found, strict=True):
        strides = min((9 - value.bit_length()) // stride, 3)
        kept, cut_off = divmod(value << (strides * stride), lowest_kept)
        assert one == (kept * lowest_kept, strides, cut_off != 0), value


@pytest.mark.parametrize(("bits", "mantissa_bits"), [(1, 1), (6, 2), (7, 3), (5, 5)])
def test_half_a_key_is_packed_with_its_carry(bits, mantissa_bits, drive):
    values = representable(bits, mantissa_bits)[1:-1]
    rows, wanted = [], []
    for value, up in itertools.product(values, (0, 1)):
        zeros = bits - value.bit_length()
        rows.append((value << zeros, zeros, up))
        step = Fraction(2 ** value.bit_length(), 2**mantissa_bits)
        if step >= 1 or not up:
            wanted.append((half_key(int(value + (up * step)), mantissa_bits),))
        else:  # nothing was cut off, so no engine rounds it up
            rows.pop()
    exponent_bits = (bits + 1).bit_length()
    block = f"bb1_float #({bits}, {mantissa_bits}, {exponent_bits}, 2) u (.*);"
    inputs = {"shifted_i": f"[{bits - 1}:0]", "zeros_i": "[3:0]", "up_i": ""}
    assert drive(block, inputs, {"float_o": f"[{exponent_bits + mantissa_bits - 1}:0]"}, rows) == wanted


def costs(p, count):
    draw, named = random.Random(1), constants(p)
    nums, dens = (representable(named[name], p.cost_bits) for name in ("NUM_BITS", "DEN_BITS"))
    corners = itertools.product((1, nums[-2]), (0, 1, dens[-1]))
    return [*corners, *((draw.choice(nums[1:-1]), draw.choice(dens)) for _ in range(count))]


def test_a_key_is_unpacked_for_the_trace(drive):
    p = load_profile(**TINY)
    outputs = {"num_o": "[TRACE_NUM_BITS-1:0]", "den_o": "[TRACE_DEN_BITS-1:0]"}
    rows = [[key(p, *cost)] for cost in costs(p, 300)]
    assert drive("bb1_key_value u (.*);", {"key_i": "[KEY_BITS-1:0]"}, outputs, rows) == costs(p, 300)


def test_two_keys_are_ordered_by_their_exponents_or_left_to_the_products(drive):
    p = load_profile(**TINY)
    pairs = list(itertools.product(costs(p, 40), repeat=2))
    inputs = dict.fromkeys(("a_i", "b_i"), "[KEY_BITS-1:0]")
    outputs = dict.fromkeys(("a_num_o", "a_den_o", "b_num_o", "b_den_o"), "[2:0]") | {"order": "[3:0]"}
    block = """
      logic [EXCESS_BITS-1:0] excess_o;
      logic a_finite_o, b_finite_o;
      bb1_key_pair u (.*);
      assign order = key_order(excess_o, a_finite_o, b_finite_o);"""
    found = drive(block, inputs, outputs, [(key(p, *a), key(p, *b)) for a, b in pairs])
    for (a, b), (a_num, a_den, b_num, b_den, order) in zip(pairs, found, strict=True):
        left, right = a_num * b_den, b_num * a_den
        less = {8: (2 * left) < right, 4: left < right, 2: left < (2 * right), 1: True, 0: False}[order]
        assert less == ((a[0] * b[1]) < (b[0] * a[1])), (a, b)
    assert {one[-1] for one in found} == {0, 1, 2, 4, 8}
