"""The worked example, read from docs/datapath.md so that the pictures cannot show another."""

import re
from pathlib import Path

_PAGE = (Path(__file__).parents[2] / "docs/datapath.md").read_text(encoding="utf-8")
_SECTION = _PAGE.partition("## A search, step by step")[2].partition("\n## ")[0]

SETTINGS = dict(re.findall(r"`(\w+)=(\d+)`", _SECTION))  # those that differ from the profile `fast`
WORDS = re.findall("stimulus words are `(.*?)`", _SECTION)[0].split()  # in hexadecimal
