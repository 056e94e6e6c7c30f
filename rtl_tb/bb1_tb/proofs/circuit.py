"""A netlist in BTOR2, as Yosys writes it, unrolled over clock cycles into Bitwuzla's terms."""

import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import bitwuzla
from bitwuzla import Kind

from bb1.support import InputError
from bb1_tb.proofs.products import Term, product

# The operators of BTOR2 whose result is a word, and those whose result is true or false.
_WORD_OPERATORS = {
    **{
        name: Kind[f"BV_{name.upper()}"]
        for name in ["not", "neg", "and", "or", "xor", "xnor", "nand", "nor", "add", "sub", "mul"]
    },
    **{
        name: Kind[f"BV_{name.upper()}"]
        for name in ["udiv", "urem", "sdiv", "srem", "smod", "concat", "redor", "redand", "redxor"]
    },
    **{"sll": Kind.BV_SHL, "srl": Kind.BV_SHR, "sra": Kind.BV_ASHR},
    **{"read": Kind.ARRAY_SELECT, "write": Kind.ARRAY_STORE},
}
_TESTS = {
    **{"eq": Kind.EQUAL, "neq": Kind.DISTINCT},
    **{"ult": Kind.BV_ULT, "ulte": Kind.BV_ULE, "ugt": Kind.BV_UGT, "ugte": Kind.BV_UGE},
    **{"slt": Kind.BV_SLT, "slte": Kind.BV_SLE, "sgt": Kind.BV_SGT, "sgte": Kind.BV_SGE},
}
_INDEXED = {"slice": Kind.BV_EXTRACT, "uext": Kind.BV_ZERO_EXTEND, "sext": Kind.BV_SIGN_EXTEND}


class OutOfTime(Exception):
    """The solver gave no answer."""


class Node(NamedTuple):
    operator: str
    sort: tuple[int, ...]  # a word's bits, or a memory's address bits and word bits
    operands: tuple[int, ...] = ()
    indices: tuple[int, ...] = ()  # of a slice or an extension, or a constant's value


class Circuit:
    """Nodes by number. All registers take their next value together."""

    def __init__(self, btor: str) -> None:
        self.nodes: dict[int, Node] = {}
        self.inputs: dict[str, int] = {}
        self.outputs: dict[str, int] = {}
        self.alarms: dict[str, int] = {}  # 1 where an assertion fails, or where a cover is reached
        self.assumptions: list[int] = []
        self.initial: dict[int, int] = {}  # by register
        self.next: dict[int, int] = {}  # by register
        self._sorts: dict[str, tuple[int, ...]] = {}
        for line in btor.splitlines():
            if fields := line.partition(";")[0].split():
                self._read(int(fields[0]), fields[1], fields[2:])

    def driver(self, number: int) -> int:
        """The node behind a wire's other names, each of which is an extension by no bits."""
        while self.nodes[number].operator == "uext" and self.nodes[number].indices[0] == 0:
            number = self.nodes[number].operands[0]
        return number

    def _read(self, number: int, operator: str, fields: list[str]) -> None:
        if operator == "sort" and fields[0] == "bitvec":
            self._sorts[str(number)] = (int(fields[1]),)
        elif operator == "sort":
            self._sorts[str(number)] = self._sorts[fields[1]] + self._sorts[fields[2]]
        elif operator == "output":
            self.outputs[fields[1]] = int(fields[0])
        elif operator == "bad":
            name = fields[1] if len(fields) > 1 else "unnamed"
            self.alarms[f"{name} ({number})" if name in self.alarms else name] = int(fields[0])
        elif operator == "constraint":
            self.assumptions.append(int(fields[0]))
        elif operator == "init":
            self.initial[int(fields[1])] = int(fields[2])
        elif operator == "next":
            self.next[int(fields[1])] = int(fields[2])
        else:
            self.nodes[number] = _node(operator, self._sorts[fields[0]], fields[1:])
            if operator == "input" and len(fields) > 1:
                self.inputs[fields[1]] = number


def _node(operator: str, sort: tuple[int, ...], fields: list[str]) -> Node:
    if operator in ("input", "state"):
        return Node(operator, sort)
    if operator == "const":
        return Node(operator, sort, (), (int(fields[0], 2),))
    numbers = tuple(int(field) for field in fields if field.isdigit())  # a name may follow them
    if operator in _INDEXED:
        return Node(operator, sort, numbers[:1], numbers[1:])
    if operator not in (*_WORD_OPERATORS, *_TESTS, "ite"):
        raise InputError(f"the design needs the operator {operator}, which bb1 cannot give to the solver")
    return Node(operator, sort, numbers)


class Solver:
    """Terms, and questions about them, within one allowance of CPU time."""

    def __init__(self, seconds: float) -> None:
        self.terms = bitwuzla.TermManager()
        self._deadline = time.thread_time() + seconds
        self._unknowns: dict[object, Term] = {}

    def sort(self, bits: tuple[int, ...]) -> Any:
        words = [self.terms.mk_bv_sort(width) for width in bits]
        return words[0] if len(words) == 1 else self.terms.mk_array_sort(*words)

    def word(self, bits: int, value: int) -> Term:
        return self.terms.mk_bv_value(self.sort((bits,)), f"{value:b}", 2)

    def unknown(self, name: object, sort: Any) -> Term:
        """The same term for the same name."""
        if name not in self._unknowns:
            self._unknowns[name] = self.terms.mk_const(sort)
        return self._unknowns[name]

    def apply(self, kind: Any, *operands: Term) -> Term:
        return self.terms.mk_term(kind, list(operands))

    def is_one(self, bit: Term) -> Term:
        return self.apply(Kind.EQUAL, bit, self.word(1, 1))

    def any_of(self, conditions: Iterable[Term]) -> Term:
        return self.apply(Kind.OR, self.terms.mk_false(), self.terms.mk_false(), *conditions)

    def none_of(self, conditions: Iterable[Term]) -> Term:
        return self.apply(Kind.NOT, self.any_of(conditions))

    def example(self, conditions: Iterable[Term]) -> Callable[[Term], Any] | None:
        """What gives each term's value in one case that meets all the conditions, or None."""
        if self._is_late():
            raise OutOfTime
        options = bitwuzla.Options()
        options.set(bitwuzla.Option.PRODUCE_MODELS, True)
        # A new solver for each question, because one that is kept simplifies less.
        solver = bitwuzla.Bitwuzla(self.terms, options)
        solver.configure_terminator(self._is_late)
        solver.assert_formula(*conditions)
        answer = solver.check_sat()
        if answer == bitwuzla.Result.UNSAT:
            return None
        if answer == bitwuzla.Result.SAT:
            return lambda term: solver.get_value(term).value()
        raise OutOfTime

    def _is_late(self) -> bool:
        return time.thread_time() > self._deadline


class Run:
    """Every node of a circuit in every cycle, for any inputs. The runs of one solver share their inputs.

    From power-up, a register starts at its initial value, if it has one. Otherwise it starts at any value,
    which runs of the same `start` share. `tied` gives inputs a constant value, by name.
    """

    def __init__(
        self,
        solver: Solver,
        circuit: Circuit,
        from_power_up: bool,
        start: str = "",
        tied: dict[str, int] | None = None,
    ) -> None:
        self.solver, self.circuit, self._start = solver, circuit, start
        self._initial = circuit.initial if from_power_up else {}
        self._tied = {circuit.inputs[name]: value for name, value in (tied or {}).items()}
        self._terms: dict[tuple[int, int], Term] = {}

    def at(self, number: int, cycle: int) -> Term:
        waiting = [(number, cycle)]  # a netlist is too deep for recursion
        while waiting:
            sources = self._sources(*waiting[-1])
            if missing := [source for source in sources if source not in self._terms]:
                waiting += missing
            elif (ready := waiting.pop()) not in self._terms:
                self._terms[ready] = self._term(*ready, [self._terms[source] for source in sources])
        return self._terms[number, cycle]

    def ones(self, numbers: Iterable[int], cycles: Iterable[int]) -> list[Term]:
        """For each of these bits in each cycle, that it is 1."""
        return [self.solver.is_one(self.at(number, cycle)) for cycle in cycles for number in numbers]

    def assumed(self, cycles: int) -> list[Term]:
        return self.ones(self.circuit.assumptions, range(cycles))

    def inputs(self, value_of: Callable[[Term], Any], cycles: int) -> list[dict[str, int]]:
        """For each cycle of an example, each input's bits as an unsigned integer."""
        ports = {name: number for name, number in self.circuit.inputs.items() if number not in self._tied}
        return [
            {name: int(value_of(self.at(number, cycle)), 2) for name, number in ports.items()}
            for cycle in range(cycles)
        ]

    def _sources(self, number: int, cycle: int) -> list[tuple[int, int]]:
        if cycle > 0 and number in self.circuit.next:
            return [(self.circuit.next[number], cycle - 1)]
        if cycle == 0 and number in self._initial:
            return [(self._initial[number], 0)]
        return [(operand, cycle) for operand in self.circuit.nodes[number].operands]

    def _term(self, number: int, cycle: int, sources: list[Term]) -> Term:
        solver, (operator, sort, _, indices) = self.solver, self.circuit.nodes[number]
        if operator == "const":
            return solver.word(sort[0], indices[0])
        if number in self._tied:
            return solver.word(sort[0], self._tied[number])
        if operator == "state" and sources:
            fills_a_memory = len(sort) == 2 and sources[0].sort().is_bv()
            return (
                solver.terms.mk_const_array(solver.sort(sort), sources[0]) if fills_a_memory else sources[0]
            )
        if operator in ("input", "state"):  # a state without a next value is an undriven wire, or an X
            owner = self._start if number in self.circuit.next else ""
            return solver.unknown((owner, id(self.circuit), number, cycle), solver.sort(sort))
        if operator in _INDEXED:
            return solver.terms.mk_term(_INDEXED[operator], sources, list(indices))
        if operator == "mul":
            return product(solver.terms, *sources)
        if operator == "ite":
            return solver.apply(Kind.ITE, solver.is_one(sources[0]), *sources[1:])
        if operator in _TESTS:
            test = solver.apply(_TESTS[operator], *sources)
            return solver.apply(Kind.ITE, test, solver.word(1, 1), solver.word(1, 0))
        return solver.apply(_WORD_OPERATORS[operator], *sources)
