"""Monte Carlo sweeps. docs/sweeps.md is the manual.

A `Scenario` draws trials, `tally` sums them up, `runner` spreads blocks of them over `workers` and keeps a
`checkpoint`. `ber` and `nodes` are built from these, with `curves`, `receiver`, `gaps`, `table` and
`plot`.
"""
