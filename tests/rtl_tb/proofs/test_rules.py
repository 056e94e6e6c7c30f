"""The property files accept what the readable model gives, and refuse any other result."""

import functools
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bb1 import load_profile
from bb1.spec import blocks
from bb1.spec.blocks import Cost, Node
from bb1.spec.probe import NO_PROBE
from bb1.spec.word_format import ROUNDINGS, SYMMETRIC_ROUNDINGS
from bb1.vectors.profile_constants import constants, systemverilog_package
from bb1_tb.proofs import properties
from bb1_tb.proofs.circuit import Circuit, Run, Solver
from bb1_tb.proofs.yosys import TO_BTOR, Design, run_yosys

pytestmark = pytest.mark.slow
few = settings(max_examples=25)
seeds = given(seed=st.integers(0, 2**32))

FAST, PAPER, STREAM, REALTIME = map(load_profile, ("fast", "paper", "stream", "realtime"))
NARROW = load_profile(mrt="engine", users=2, y_drop=2, y_bits=7, n_bits=13, a_bits=12, v_overflow="wrap")


@functools.cache
def rules(name, p, **parameters):
    design = Design({"bb1_pkg.sv": systemverilog_package(p), **properties()}, f"bb1_{name}_rules", parameters)
    return Circuit(
        run_yosys(f"{design.read_command()}; {TO_BTOR}; write_btor r.btor", design.sources)["r.btor"]
    )


def check(circuit, rng, operands, results):
    """A list is packed into its port with its first value in the lowest bits."""

    def packed(name, value):
        bits, values = (
            circuit.nodes[circuit.inputs[name]].sort[0],
            value if isinstance(value, list) else [value],
        )
        each = bits // len(values)
        return sum((int(one) % (1 << each)) << (each * k) for k, one in enumerate(values))

    def fails(tied):
        run = Run(solver := Solver(10), circuit, True, tied=tied)
        assert solver.example([*run.assumed(1), solver.none_of([])]), "the operands are not legal"
        return bool(solver.example([solver.any_of(run.ones(circuit.alarms.values(), [0]))]))

    ports = {f"{name}_i": packed(f"{name}_i", value) for name, value in (operands | results).items()}
    ports["check_i"] = 1
    assert ports.keys() == circuit.inputs.keys() and not fails(ports)
    for port in (f"{name}_i" for name in results):
        flipped = 1 << rng.randrange(circuit.nodes[circuit.inputs[port]].sort[0])
        assert fails(ports | {port: ports[port] ^ flipped}), port


def unsigned(rng, bits):
    """Of any length, and often with a run of equal low bits, where roundings tie."""
    value, low = (
        rng.getrandbits(rng.randint(max(1, bits - 2) if rng.random() < 0.5 else 1, bits)),
        rng.randrange(bits),
    )
    return rng.choice([value, (value >> low) << low, value | ((1 << low) - 1)])


def signed(rng, bits):
    return rng.choice([1, -1]) * unsigned(rng, bits - 1)


def word(rng, p, bits):
    return signed(rng, bits), (signed(rng, bits) if p.tree == "complex" else 0)


def parts(p, *words):
    return [part for one in words for part in one[: constants(p)["TREE_CODE_BITS"]]]


@pytest.mark.parametrize("p", [NARROW, *(load_profile("stream", v_rounding=name) for name in ROUNDINGS)])
@few
@seeds
def test_mrt(p, seed):
    rng, c = random.Random(seed), constants(p)
    m, s = ([word(rng, p, bits) for _ in range(c["MRT_INPUTS"])] for bits in (p.m_bits, p.s_bits))
    shift = rng.choice([1, 2, rng.randrange(c["MRT_PRODUCT_BITS"])])
    v = [blocks.v_word(p, part, shift) for part in blocks.product(m, s, NO_PROBE)]
    check(
        rules("mrt", p, FAN_IN=2),
        rng,
        {"m": parts(p, *m), "s": parts(p, *s), "shift": shift},
        {"v": parts(p, v)},
    )


@pytest.mark.parametrize("p, fan_in", [(FAST, 7), (STREAM, 2), (STREAM, 4)])
@few
@seeds
def test_row(p, fan_in, seed):
    rng, c = random.Random(seed), constants(p)
    words, before = [word(rng, p, p.r_bits) for _ in range(7)], word(rng, p, p.r_bits)
    x = rng.getrandbits(7 * c["TREE_CODE_BITS"])
    total = [a + b for a, b in zip(before, blocks.row_sum(p, "r", words, x, 0, NO_PROBE), strict=True)]
    operands = {"before": parts(p, before), "words": parts(p, *words), "codes": x}
    check(rules("row", p, COLUMNS=7, FAN_IN=fan_in), rng, operands, {"sum": parts(p, total)})


@pytest.mark.parametrize(
    "p", [REALTIME, *(load_profile("stream", y_rounding=r) for r in SYMMETRIC_ROUNDINGS)]
)
@few
@seeds
def test_y(p, seed):
    row = signed(rng := random.Random(seed), constants(p)["INNER_ROW_BITS"])
    check(rules("y", p), rng, {"row": row}, {"y": blocks.narrow_row(p, row)})


@pytest.mark.parametrize("p", [NARROW, PAPER, STREAM, load_profile("realtime", n_bits=11)])
@few
@seeds
def test_sums(p, seed):
    rng, c = random.Random(seed), constants(p)
    has_a, code = p.beta == "symbol", rng.getrandbits(c["TREE_CODE_BITS"])
    n, a = unsigned(rng, c["N_BITS"]), signed(rng, c["A_BITS"]) if has_a else 0
    y, v = word(rng, p, c["Y_BITS"]), word(rng, p, p.v_bits) if has_a else (0, 0)
    child = blocks.sums(p, Node(1, 0, n, a, Cost(1, 0), Cost(1, 0)), y, v, code, NO_PROBE)
    operands = {"parent_n": n, "parent_a": a, "y": parts(p, y), "v": parts(p, v), "code": code}
    results = dict(zip(("n", "a", "saturated"), child, strict=True))
    check(rules("sums", p), rng, operands | ({} if has_a else {"a": results.pop("a")}), results)


@pytest.mark.parametrize("p", [PAPER, STREAM])
@few
@seeds
def test_bound(p, seed):
    rng, c = random.Random(seed), constants(p)
    n = unsigned(rng, c["N_BITS"]) or (0 if p.y_drop else 1)
    a, rest = signed(rng, c["A_BITS"] - 1), unsigned(rng, c["REST_BITS"] - 1)
    future = unsigned(rng, c["NUM_BITS"]) if p.bound == "eigen" else 0
    squared = rng.choice([1, -1]) * (abs(a) + (rest if p.bound == "eigen" else 0))
    operands = {"n": n, "a": a, "rest": rest, "future": future}
    cost = blocks.bound(p, n, a, rest, future, NO_PROBE)
    check(rules("bound", p), rng, operands, {"squared": squared, **cost._asdict()})


@pytest.mark.parametrize("p", [FAST, load_profile(cost_bits=4), load_profile(cost_bits="full")])
@few
@seeds
def test_key(p, seed):
    rng, c = random.Random(seed), constants(p)
    cost, limit = Cost(unsigned(rng, c["NUM_BITS"]), unsigned(rng, c["DEN_BITS"])), rng.getrandbits(1)
    num, den = (blocks.narrow_high if limit else blocks.narrow_low)(p, cost)
    check(rules("key", p), rng, {**cost._asdict(), "limit": limit}, {"key_num": num, "key_den": den})


@seeds
def test_compare(seed):
    rng = random.Random(seed)
    names = ("a_num", "a_den", "b_num", "b_den")
    mantissas, exponents = ({name: unsigned(rng, bits) for name in names} for bits in (3, 4))
    values = [mantissas[name] << exponents[name] for name in names]
    operands = mantissas | {f"{name}_exponent": value for name, value in exponents.items()}
    circuit = rules("compare", FAST, NUM_BITS=3, DEN_BITS=3, EXPONENT_BITS=4)
    check(circuit, rng, operands, {"less": blocks.less(Cost(*values[:2]), Cost(*values[2:]))})


@few
@seeds
def test_select(seed):
    rng = random.Random(seed)
    keys, present = [rng.randrange(4) for _ in range(8)], rng.sample(range(8), rng.randint(4, 8))
    nodes = [Node(0, x, keys[x], 0, Cost(keys[x], 1), Cost(keys[x], 1)) for x in sorted(present)]
    chosen = [node.x for node in blocks.select(REALTIME, nodes, NO_PROBE)]
    operands = {"present": sum(1 << x for x in present), "keys": keys, "nodes": list(range(8))}
    check(rules("select", REALTIME), rng, operands, {"filled": 0b1111, "chosen": chosen})
