"""One problem's tables from Python, under the rules for a file of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bb1.channels.arrays.formats import Arrays
from bb1.channels.arrays.variables import Variable
from bb1.frontend import Prepared
from bb1.spec.profile import Profile
from bb1.spec.tables import Tables
from bb1.support.errors import InputError
from bb1.vectors.own_tables.arrays import array_blocks

# The attributes of `Tables` and of `Quantized`, by the names that a file has for them.
_ATTRIBUTES = {"R": "r", "v": "v", "start": "start", "lambda": "lam", "T": "t"}
_ATTRIBUTES |= {"M": "m", "symbols": "s", "shift": "shift", "h_words": "h", "d": "d", "gain": "gain"}


def given_tables(given: Any, p: Profile) -> Prepared:
    if isinstance(given, Mapping):
        named = dict(given)
    else:
        named = {name: getattr(given, attribute, None) for name, attribute in _ATTRIBUTES.items()}
    if isinstance(given, Tables):
        if p.factor == "engine":
            raise InputError("a chip starts from H: give its stimulus words, and not its search's tables")
        named["T"] = list(given.t.values())
        for name in ("R", "v", "T", "M", "symbols"):
            named[name] = np.array(named[name]) @ [1, 1j] if named[name] else None
    variables = [_variable(str(name), table) for name, table in named.items() if table is not None]
    blocks = list(array_blocks(Arrays(variables, matlab=False), p))
    if (count := sum(len(block.order) for block in blocks)) != 1:
        raise InputError(f"search takes the tables of one problem, not of {count}")
    return blocks[0]


def _variable(name: str, table: Any) -> Variable:
    try:
        words = np.array(getattr(table, "val", table), complex)  # an Fxp keeps its integers in `val`
    except (TypeError, ValueError):
        raise InputError(f"the table {name} is not a rectangular array of numbers") from None
    return Variable(name, words.shape, lambda: words)
