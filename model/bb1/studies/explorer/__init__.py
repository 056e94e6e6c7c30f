"""Word-length exploration. docs/explore.md is the manual.

`measure` and `ranges` run on the sweep's workers, `loss` turns their tallies into decibels, and a `meter`
asks for them. `structure` picks a tree, and `search` and `inner_words` pick `candidates` on it, or `k_best`
does, each with `factor_words` for a chip. They keep them in a `search_state`, and `study` confirms one.
`engine` gives its area and its rate, `counts` sizes what has no engine, `detail` looks inside a profile, and
`run` writes the outputs with `report` and `plots`.
"""
