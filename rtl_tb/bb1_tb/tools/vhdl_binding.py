"""Refuse a VHDL design that has a component with no entity. GHDL would simulate it as an empty box."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from bb1.support import InputError
from bb1_tb.tools.process import run

_UNBOUND = r'(?m)^(.*):warning: instance "(.+)" of component "(.+)" is not bound'
# In GHDL's tree of a design, an instance that is bound has its entity on the next line, further in.
_EMPTY_INSTANCE = r"(?m)^([ |]*)[+`]-(.+) \[instance\]\n(?!\1[ |] [+`]-)"


def refuse_unbound(run_command: Sequence[str], folder: Path, env: Mapping[str, str], log: Path) -> None:
    """`log` has GHDL's warnings, which also name the instances in generate branches that are not taken.

    Those are usual for a vendor's primitives, so the elaborated design is asked which instances it has.
    """
    unbound = re.findall(_UNBOUND, log.read_text(errors="replace"))
    if not unbound:
        return
    tree = log.with_name("tree.log")
    run([*run_command, "--disp-tree=inst", "--stop-time=0ns", "--assert-level=none"], folder, env, tree)
    empty = {label for _, label in re.findall(_EMPTY_INSTANCE, tree.read_text(errors="replace"))}
    for place, label, component in unbound:
        if label in empty:
            raise InputError(
                f"{place}: the component {component} has no entity, so its instance {label} would be empty. "
                f"Add its file to the sources, or write `for {label} : {component} use open;` to mean that"
            )
