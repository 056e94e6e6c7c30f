"""The frames and the result word of each built-in datapath, from the specification."""

import bb1
from bb1.spec.port_words import channel_length, packed_word, result_fields, sections, stimulus_word

PROFILES = ("fast", "paper", "massive", "stream", "realtime")
_NAMES = {"r": "R", "t": "T", "m": "M", "h": "H", "channel": "header 1", "symbols": "header 0"}
_PROBLEM, _CHANNEL, _RESULT = "#d6e9f8", "#fdf1d6", "#cdeee2"


def graph() -> str:
    head = "".join(
        f'<td align="left"><b>{title}</b></td>'
        for title in (
            "profile",
            "word",
            "stimulus: tables and their words",
            "result: fields and their bits, from bit 0",
        )
    )
    key = f'<td bgcolor="{_CHANNEL}">once for each channel</td><td bgcolor="{_PROBLEM}">for each problem</td>'
    note = '<td align="left">The boxes are not to scale.</td>'
    chip = _row("realtime<br/>with its factorizer", bb1.load_profile("realtime", factor="engine"))
    searches = [_row(name, bb1.load_profile(name)) for name in PROFILES]
    rows = [head, *searches, chip, f'<td colspan="2"></td>{_strip(key)}{note}']
    table = f'<table border="0" cellspacing="4">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'
    node = f"words [shape=plain fontname=Helvetica fontsize=11 label=<{table}>]"
    return f"digraph words {{ bgcolor=white pad=0.15 {node} }}"


def _row(name: str, p: bb1.Profile) -> str:
    tables = "".join(
        _cell(
            _NAMES.get(table, table),
            part.stop - part.start,
            _CHANNEL if part.start < channel_length(p) else _PROBLEM,
        )
        for table, part in sections(p).items()
        if part.stop > part.start
    )
    fields = result_fields(p)
    result = "".join(_cell(field, word.bits, _RESULT) for field, word in fields.items())
    total = f'<td border="0">{packed_word(fields).bits} bits</td>'
    title = f'<td align="left" balign="left"><b>{name}</b></td>'
    word = f'<td align="right">{stimulus_word(p).bits} bits</td>'
    return title + word + _strip(tables) + _strip(result + total)


def _cell(name: str, size: int, colour: str) -> str:
    return f'<td bgcolor="{colour}">{name}<br/>{size:,}</td>'


def _strip(cells: str) -> str:
    table = '<table align="left" border="0" cellborder="1" cellspacing="0"'
    return f'<td align="left">{table} cellpadding="4" color="#777777"><tr>{cells}</tr></table></td>'
