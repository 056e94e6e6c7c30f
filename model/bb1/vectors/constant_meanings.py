"""The comments of `bb1_pkg`. Each stands before the first constant of a group, and describes the group."""

MEANINGS = {
    "ANTENNAS": "B, the levels of the tree, and the bits of a level's code.",
    "BOUND_BASIC": "The code of each bound, and then the profile's own.",
    "INITIAL_RADIUS": "That setting. True is 1.",
    "ROOT_CHILDREN": "The children of the root: half of a node's, with pre-pruning.",
    "EXACT_LEAF": 'That setting. True is 1, and 0 is "full" or "none", but a full stack has its depth.',
    "FUTURE_SHIFT": "The shift in the eigenbound's future, which may be negative.",
    "LEVEL_BITS": "The width of that signal, with its sign bit if it has one.",
    "HALF_BITS": "HALF, the width of a stimulus word, and the words of one problem.",
    "START_ADDRESS": "Where that table begins in a problem, or would begin. 0 for one that the engine forms.",
    "MRT_ENGINE": "1 if the engine forms v, and then the words of s: U, or 2U on the real tree.",
    "MRT_M_BITS": "The widths of a part of M, of s and of their product, and of the shift.",
    "MRT_V_ROUNDING": "0 to 4 for floor, toward_zero, half_up, half_away and half_even; and 1 if v wraps.",
    "MRT_CHANNEL_WORDS": "The words of a channel frame, and where that table begins in a problem. Or 0.",
    "INNER_ROW_BITS": "The width of a row's sum, the LSBs that y drops, and their rounding, coded as v's.",
    "INNER_Y_LIMIT_BITS": "The width at which that signal saturates, or 0. It may exceed its own.",
    "SETTING_BETA": "1 with one beta for each channel.",
    "RESULT_BITS": "The result word, and each field's lowest bit and width. One that is absent has no bits.",
    "TRACE_BITS": "The same for a trace word.",
}
