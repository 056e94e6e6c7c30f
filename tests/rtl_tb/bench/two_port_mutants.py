"""Score the bench on faults that rules derive from duts/two_ports.sv: `make mutants-two-ports`.

Each mutant runs in one design after another, with the traffic of `--quick`, until it fails. A survivor may be
equivalent, so each is printed with the designs that it passed in.
"""

import re
import sys
import tempfile
from pathlib import Path

from bb1.support import MismatchError
from bb1.vectors import open_set
from bb1_tb.dut.dut_file import read_dut
from bb1_tb.runner.verdict import simulate
from rtl_tb.benches import write_dut
from rtl_tb.two_ports import BASE, CHANNEL_BETA, DESIGNS, TWO_PORTS, realtime_set

TERM = r"(?:!?[\w']+|\([^()]*(?:\([^()]*\)[^()]*)*\))"
RULES = [
    (r"^ +if .*", ""),
    *((f" {operator} {TERM}", "") for operator in ("&&", r"\|\|", r"\+", "-")),
    *((f"{TERM} {operator} ", "") for operator in ("&&", r"\|\|")),
    (" < ", " <= "),
    (" >= ", " > "),
    *((r"(?<=\()(\w)_moves", rf"\1_t{half}") for half in ("valid", "ready")),
    *(
        (rf"(?<!assign )\b{name}\b(?! <=)", other)
        for name, other in (
            ("loaded", "started"),
            ("started", "loaded"),
            ("own", "started"),
            ("starts", "flag"),
        )
    ),
]


def mutants(text):
    """Each line as it was and as it becomes, with the whole text."""
    region = re.search(r"(?s)from here on\.\n(.*)  // And up to here", text)[1]
    for line in filter(None, region.splitlines()):
        changed = (
            line[: found.start()] + found.expand(new) + line[found.end() :]
            for old, new in RULES
            for found in re.finditer(old, line)
        )
        for other in dict.fromkeys(changed):
            yield line.strip(), other.strip(), text.replace(line, other)


def passes(opened, text, design, folder, seed):
    (folder / TWO_PORTS.name).write_text(text)
    sources = [str(CHANNEL_BETA), str(folder / TWO_PORTS.name)]
    dut = read_dut(write_dut(folder, BASE, sources=sources, **DESIGNS[design]), opened.profile)
    try:
        simulate(
            opened, dut, simulator="icarus", seed=seed, quick=True, explain=False, build_dir=folder / "b"
        )
    except MismatchError:
        return False
    return True


def main(seed):
    text, designs, scores = TWO_PORTS.read_text(), list(DESIGNS)[:4], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        opened = open_set(realtime_set(folder / "set", f"--seed={seed}"))
        assert all(passes(opened, text, design, folder, seed) for design in designs)
        for old, new, mutant in mutants(text):
            killer = next((one for one in designs if not passes(opened, mutant, one, folder, seed)), None)
            scores.append(killer is not None)
            if killer != designs[0]:
                print(
                    f"{f'fails only with {killer}' if killer else 'SURVIVES'}:\n  {old}\n  {new}", flush=True
                )
    print(f"{sum(scores)} of {len(scores)} mutants fail")


if __name__ == "__main__":
    main(int(sys.argv[1]))
