"""The specification, which the compiled model and every engine equal bit for bit.

Read it in this order: `profile`, `tables`, `blocks`, `tree_search`, `signal_widths`, `port_words`.
The factorization on chip is `factor`, `factor_widths` and `chip_words`.
`word_format`, `ranges` and `probe` serve those.
"""

from bb1.spec.blocks import Cost, Node, code_at
from bb1.spec.chip_words import tables_of
from bb1.spec.port_words import (
    Fields,
    channel_length,
    engine_cycles,
    nodes_of,
    offsets,
    packed_word,
    result_fields,
    sections,
    stimulus_length,
    stimulus_word,
    trace,
    trace_fields,
)
from bb1.spec.profile import (
    Profile,
    all_settings,
    code_bits,
    has_a,
    has_fixed_steps,
    levels,
    limits_sums,
    narrows_y,
    search_profile,
    settings,
    to_toml,
)
from bb1.spec.signal_widths import is_exact, widths
from bb1.spec.tables import Tables
from bb1.spec.tree_search import Outcome, Step, run, search, walk
from bb1.spec.word_format import Word

__all__ = [
    "Cost",
    "Fields",
    "Node",
    "Outcome",
    "Profile",
    "Step",
    "Tables",
    "Word",
    "all_settings",
    "channel_length",
    "code_at",
    "code_bits",
    "engine_cycles",
    "has_a",
    "has_fixed_steps",
    "is_exact",
    "levels",
    "limits_sums",
    "narrows_y",
    "nodes_of",
    "offsets",
    "packed_word",
    "result_fields",
    "run",
    "search",
    "search_profile",
    "sections",
    "settings",
    "stimulus_length",
    "stimulus_word",
    "tables_of",
    "to_toml",
    "trace",
    "trace_fields",
    "walk",
    "widths",
]
