"""Explain a syntax error in a Verilog file that uses one of SystemVerilog's keywords as a name."""

import re
from pathlib import Path

# Those of IEEE 1800 that IEEE 1364-2005 leaves free.
_KEYWORDS = """
    accept_on alias always_comb always_ff always_latch assert assume before bind bins binsof bit break byte
    chandle checker class clocking const constraint context continue cover covergroup coverpoint cross dist do
    endchecker endclass endclocking endgroup endinterface endpackage endprogram endproperty endsequence enum
    eventually expect export extends extern final first_match foreach forkjoin global iff ignore_bins
    illegal_bins implements implies import inside int interconnect interface intersect join_any join_none let
    local logic longint matches modport nettype new nexttime null package packed priority program property
    protected pure rand randc randcase randsequence ref reject_on restrict return s_always s_eventually
    s_nexttime s_until s_until_with sequence shortint shortreal soft solve static string strong struct super
    sync_accept_on sync_reject_on tagged this throughout timeprecision timeunit type typedef union unique
    unique0 until until_with untyped var virtual void wait_order weak wildcard with within
"""
_SYNTAX_ERROR = r"(?m)^ *(?:%Error: )?(.+\.vh?):(\d+):.*syntax error"


def keyword_hint(errors: str, folder: Path) -> str:
    """For the first syntax error among a compiler's messages. Empty if no keyword is on its line."""
    if not (place := re.search(_SYNTAX_ERROR, errors)):
        return ""
    try:
        line = (folder / place[1]).read_text("latin-1").split("\n")[int(place[2]) - 1]
    except (OSError, IndexError):
        return ""
    # A name is followed by punctuation, where a type or a qualifier is followed by another word.
    names = re.findall(r"\b([a-z]\w*)\s*(?:[^\w\s]|$)", line.partition("//")[0])
    keywords = [name for name in names if name in _KEYWORDS.split()]
    if not keywords:
        return ""
    return (
        f"\nAll Verilog is compiled as SystemVerilog, where {keywords[-1]!r} is a keyword. If it is a name "
        'here, rename it, or put the module between `begin_keywords "1364-2005" and `end_keywords.'
    )
