"""Word-length exploration. docs/explore.md is the manual.

`measure` and `ranges` run on the sweep's workers, `loss` turns their tallies into decibels, and a `meter`
asks for them. `structure` picks a tree, `search` and `inner_words` pick `candidates` on it and keep them in a
`search_state`, and `study` confirms one. `counts` sizes what has no area model, `detail` looks inside a
profile, and `run` writes the outputs with `report` and `plots`.
"""
