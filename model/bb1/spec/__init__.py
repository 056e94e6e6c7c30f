"""The specification, which the compiled model and every engine equal bit for bit.

Read it in this order: `profile`, `tables`, `blocks`, `tree_search`, `signal_widths`, `port_words`.
The factorization on chip is `factor`, `factor_widths` and `chip_words`.
`word_format`, `ranges` and `probe` serve those.
"""

from bb1.spec.blocks import Cost, Node, code_at
from bb1.spec.chip_words import (
    factor_frame,
    factor_length,
    factor_sections,
    factor_word,
    search_batch,
    step_values,
    tables_of,
    to_antenna_order,
    to_tree_order,
    unpack_channels,
    unpack_chip_stimulus,
)
from bb1.spec.factor import Factors
from bb1.spec.factor import factor as factorize
from bb1.spec.factor_widths import step_fields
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
    word_name,
)
from bb1.spec.profile import (
    Profile,
    all_settings,
    code_bits,
    has_a,
    has_fixed_steps,
    inputs,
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
    "Factors",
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
    "factor_frame",
    "factor_length",
    "factor_sections",
    "factor_word",
    "factorize",
    "has_a",
    "has_fixed_steps",
    "inputs",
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
    "search_batch",
    "search_profile",
    "sections",
    "settings",
    "step_fields",
    "step_values",
    "stimulus_length",
    "stimulus_word",
    "tables_of",
    "to_antenna_order",
    "to_toml",
    "to_tree_order",
    "trace",
    "trace_fields",
    "unpack_channels",
    "unpack_chip_stimulus",
    "walk",
    "widths",
    "word_name",
]
