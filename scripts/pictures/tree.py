"""The search tree of the worked example, from the steps that the readable model takes."""

from collections.abc import Iterator

import numpy as np

import bb1
from bb1.spec.blocks import code_at
from bb1.spec.port_words import unpack_stimulus
from bb1.spec.tree_search import run
from scripts.pictures.example import SETTINGS, WORDS

LOOKS = {
    "visited": 'style="rounded,filled" fillcolor="#d6e9f8" color="#0072b2"',
    "the best leaf": 'style="rounded,filled" fillcolor="#cdeee2" color="#009e73" penwidth=2.5',
    "kept, but dropped at its step": 'style="rounded,filled,dashed" fillcolor="#fcefe6" color="#d55e00"',
    "never kept": 'style=rounded color="#999999" fontcolor="#555555"',
}


def graph() -> str:
    return "\n".join(
        [
            "digraph search { bgcolor=white rankdir=LR pad=0.2 nodesep=0.06 ranksep=0.75 splines=false",
            'node [shape=box fontname=Helvetica fontsize=12 height=0.25 width=2.3 margin="0.08,0.03"]',
            'edge [arrowhead=none color="#777777" tailport=e headport=w]',
            *_tree(),
            _legend(),
            "}",
        ]
    )


def _tree() -> Iterator[str]:
    p = bb1.load_profile("fast", **SETTINGS)
    tables = unpack_stimulus(p, np.array([[int(word, 16) for word in WORDS]], np.uint64)).integers(0)
    steps, _ = run(p, tables)
    turns = {step.node: (number, step.visited) for number, step in enumerate(steps, 1)}
    best = [step.node for step in steps if step.visited and step.node.level == 0][-1]
    start = f"{steps[0].radius.num}/{steps[0].radius.den}"

    yield f"n{p.antennas}_0 [label=<<b>step 1</b>: root, radius {start}> width=1 style=rounded]"
    for step in steps:
        for node in step.children:
            number, visited = turns.get(node, (0, False))
            look = "visited" if visited else "kept, but dropped at its step" if number else "never kept"
            path = " ".join(str(code_at(p, node.x, k)) for k in reversed(range(node.level, p.antennas)))
            title = f"<b>step {number}</b>: " if number else ""
            label = f"{title}[{path}]  {node.key.num}/{node.key.den}"
            if visited and node.level == 0:
                label += f", radius {node.n}/{node.a**2}"
            style = LOOKS["the best leaf" if node == best else look]
            yield f"n{node.level}_{node.x} [label=<{label}> {style}]"
            yield f"n{step.node.level}_{step.node.x} -> n{node.level}_{node.x}"

    titles = [*(f'"level {level}"' for level in range(p.antennas - 1, 0, -1)), '"level 0 (leaves)"']
    yield 'node [shape=plain fontname="Helvetica-Bold"] edge [style=invis]'
    yield " -> ".join(['" "', *titles])


def _legend() -> str:
    colours = {"visited": "#d6e9f8", "the best leaf": "#cdeee2", "kept, but dropped at its step": "#fcefe6"}
    cells = "".join(f'<td bgcolor="{colours.get(name, "white")}">{name}</td>' for name in LOOKS)
    return (
        'fontname=Helvetica fontsize=12 label=<<table border="0" cellborder="1" cellspacing="8" '
        'cellpadding="4" color="#999999"><tr>'
        f'<td border="0">[path], key and any new radius</td>{cells}</tr></table>>'
    )
