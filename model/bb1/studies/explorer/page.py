"""The parts of an HTML page that needs no other file. Each escapes the text that it is given."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

REPORT_VERSION = 1

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 66rem;
  margin: 2rem auto; padding: 0 1.2rem }
h1 { font-size: 1.6rem; margin-bottom: .2rem }
h2 { font-size: 1.2rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; break-after: avoid }
p, li { max-width: 54rem }
img { max-width: 100%; display: block; margin: 1rem 0 }
pre { background: #f5f5f5; padding: .7rem 1rem; font-size: 13px; columns: 15rem; white-space: pre-wrap;
  overflow-wrap: anywhere }
summary { cursor: pointer; color: #0072b2; margin: .6rem 0 }
.scroll { overflow-x: auto; margin: .8rem 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .55rem; text-align: right; border-bottom: 1px solid #e4e4e4 }
th { border-color: #888 }
th, td { white-space: nowrap }
th:first-child, td:first-child, .words td, .words th { text-align: left; white-space: normal }
.words td:first-child { font-weight: 600; white-space: nowrap; vertical-align: top }
.marked { background: #e6f4ef }
.verdict { border-left: 5px solid #009e73; background: #e6f4ef; padding: .8rem 1rem; font-size: 1.1rem;
  max-width: none }
.failed { border-color: #d55e00; background: #fcefe6 }
@media print { img, tr, pre { break-inside: avoid } }
"""


def page(title: str, parts: Iterable[str]) -> str:
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta name="bb1-report-version" content="{REPORT_VERSION}">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n"
        + "\n".join([element("h1", title), *parts])
        + "\n</html>\n"
    )


def element(tag: str, text: object, kind: str = "") -> str:
    return f"<{tag}{_class(kind)}>{escape(str(text))}</{tag}>"


def table(
    head: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "", marked: int | None = None
) -> str:
    lines = [f"<tr>{''.join(element('th', name) for name in head)}</tr>"] if head else []
    for k, cells in enumerate(rows):
        lines.append(f"<tr{_class('marked' * (k == marked))}>{''.join(element('td', c) for c in cells)}</tr>")
    return f'<div class="scroll"><table{_class(kind)}>\n' + "\n".join(lines) + "\n</table></div>"


def image(png: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png).decode()}">'


def folded(summary: str, markup: str) -> str:
    return f"<details>{element('summary', summary)}{markup}</details>"


def _class(kind: str) -> str:
    return f' class="{kind}"' if kind else ""
