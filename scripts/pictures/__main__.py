"""Redraw the manual's pictures into docs/img: python -m scripts.pictures [NAME ...]

The diagrams need Graphviz, `handshake` needs Icarus, and `report` needs Chromium. Every .dot file in this
folder is a picture too. Each picture has a white background of its own, so that it reads on a dark page.
"""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from scripts.pictures import handshake, report, tree, words

HERE = Path(__file__).parent
IMAGES = HERE.parents[1] / "docs" / "img"


def svg(source: Callable[[], str]) -> bytes:
    return subprocess.check_output(["dot", "-Tsvg"], input=source().encode())


PICTURES: dict[str, Callable[[], bytes]] = {
    **{f"{file.stem}.svg": partial(svg, partial(file.read_text, "utf-8")) for file in HERE.glob("*.dot")},
    "tree.svg": partial(svg, tree.graph),
    "words.svg": partial(svg, words.graph),
    "handshake.svg": handshake.draw,
    "report.png": report.screenshot,
}


def main(names: list[str]) -> int:
    files = {Path(file).stem: file for file in sorted(PICTURES)}
    if unknown := set(names) - set(files):
        print(f"no picture {', '.join(sorted(unknown))}: choose from {', '.join(files)}", file=sys.stderr)
        return 2
    for name in names or files:
        try:
            picture = PICTURES[files[name]]()
        except (FileNotFoundError, subprocess.CalledProcessError) as error:
            print(f"cannot draw {name}: {error}", file=sys.stderr)
            return 2
        (IMAGES / files[name]).write_bytes(picture)
        print(IMAGES / files[name])
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
