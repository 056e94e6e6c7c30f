"""Prove that a mutant of a whole engine changes nothing, from the logic near it alone.

The mutant acts in one cycle, and the solver asks whether that can change any signal at some distance
downstream. All that lies further upstream than a second distance may take any value, which can only add
cases. If nothing changes, the mutant may as well begin a cycle later, and so on for good: it is equivalent.
That holds from cycle HISTORY on, which is to say after a first reset of that length.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable

from bitwuzla import Kind

from bb1_tb.proofs.circuit import Circuit, OutOfTime, Run, Solver, Term

HISTORY = 8
_WINDOWS = ((3, 4), (6, 8), (12, 12), (24, 16))  # distances in cells: downstream, and upstream of that
_LARGEST = 20_000  # signals in a window
_WIRING = ("slice", "concat", "uext", "sext")

Signal = tuple[int, int]  # a node, and a cycle


class Netlist:
    """One that `yosys.switched` has given its mutants."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._readers: dict[int, list[tuple[int, int]]] = defaultdict(list)  # and how much later they read
        for number, node in circuit.nodes.items():
            for operand in node.operands:
                self._readers[operand].append((number, 0))
        for register, source in circuit.next.items():
            self._readers[source].append((register, 1))
        self._outputs = set(circuit.outputs.values())
        self._used = self._upstream_of_the_outputs()

    def is_equivalent(self, mutant: int, seconds: float) -> bool:
        """False says nothing: the mutant may differ, or need a larger window or more time."""
        switch, solver = self.circuit.inputs[f"on{mutant}"], Solver(seconds)
        for downstream, upstream in _WINDOWS:
            touched = self._within([(switch, HISTORY)], downstream, self._downstream)
            window = self._within(touched, upstream, self._upstream)
            if len(window) > _LARGEST:
                break
            later = _Later(solver, self.circuit, window, switch)
            now = _Now(later, touched)
            leaving = [
                signal
                for signal in sorted(touched)
                if signal[0] in self._outputs or not touched.issuperset(self._downstream(signal))
            ]
            differences = [solver.apply(Kind.DISTINCT, later.at(*one), now.at(*one)) for one in leaving]
            try:
                if not solver.example([solver.any_of(differences)]):
                    return True
            except OutOfTime:
                break
        return False

    def _downstream(self, signal: Signal) -> list[Signal]:
        number, cycle = signal
        return [(reader, cycle + delay) for reader, delay in self._readers[number] if reader in self._used]

    def _upstream(self, signal: Signal) -> list[Signal]:
        number, cycle = signal
        if cycle > 0 and number in self.circuit.next:
            return [(self.circuit.next[number], cycle - 1)]
        return [(operand, cycle) for operand in self.circuit.nodes[number].operands]

    def _upstream_of_the_outputs(self) -> set[int]:
        used, waiting = set(), list(self._outputs)
        while waiting:
            if (number := waiting.pop()) not in used:
                used.add(number)
                waiting += [source for source, _ in self._upstream((number, 1))]
        return used

    def _within(
        self, first: Iterable[Signal], cells: int, neighbours: Callable[[Signal], list[Signal]]
    ) -> set[Signal]:
        """Wiring adds no distance."""
        found, edge = set(first), list(first)
        for _ in range(cells):
            waiting, edge = edge, []
            while waiting and len(found) <= _LARGEST:
                for signal in neighbours(waiting.pop()):
                    if signal not in found:
                        found.add(signal)
                        (waiting if self.circuit.nodes[signal[0]].operator in _WIRING else edge).append(
                            signal
                        )
        return found


class _Later(Run):
    """The window, with the mutant on after cycle HISTORY. The other mutants are off."""

    def __init__(self, solver: Solver, circuit: Circuit, window: set[Signal], switch: int) -> None:
        all_off = {name: 0 for name in circuit.inputs if name.removeprefix("on").isdigit()}
        super().__init__(solver, circuit, from_power_up=False, tied=all_off)
        self.window, self.switch = window, switch

    def _is_cut(self, number: int, cycle: int) -> bool:
        is_cell = self.circuit.nodes[number].operator not in (*_WIRING, "const", "input")
        return is_cell and (number, cycle) not in self.window

    def _sources(self, number: int, cycle: int) -> list[Signal]:
        return [] if self._is_cut(number, cycle) else super()._sources(number, cycle)

    def _term(self, number: int, cycle: int, sources: list[Term]) -> Term:
        if number == self.switch:
            return self.solver.word(1, int(cycle > HISTORY))
        if self._is_cut(number, cycle):
            return self.solver.unknown((number, cycle), self.solver.sort(self.circuit.nodes[number].sort))
        return super()._term(number, cycle, sources)


class _Now(Run):
    """The same, with the mutant on in cycle HISTORY too. Until a signal leaves `touched`, the rest agree."""

    def __init__(self, later: _Later, touched: set[Signal]) -> None:
        super().__init__(later.solver, later.circuit, from_power_up=False)
        self.later, self.touched = later, touched

    def _sources(self, number: int, cycle: int) -> list[Signal]:
        return super()._sources(number, cycle) if (number, cycle) in self.touched else []

    def _term(self, number: int, cycle: int, sources: list[Term]) -> Term:
        if (number, cycle) == (self.later.switch, HISTORY):
            return self.solver.word(1, 1)
        if (number, cycle) in self.touched:
            return super()._term(number, cycle, sources)
        return self.later.at(number, cycle)
