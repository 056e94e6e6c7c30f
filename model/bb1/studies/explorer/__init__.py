"""Word-length exploration. docs/explore.md is the manual.

`measure` and `ranges` run on the sweep's workers, `loss` turns their tallies into decibels, and a `meter`
asks for them. `search` picks `candidates` and confirms one, `detail` looks inside it, and `run` writes the
outputs with `report` and `plots`.
"""
