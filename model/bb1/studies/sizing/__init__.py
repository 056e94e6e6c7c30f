"""From a requirement to a design. docs/size.md is the manual.

`designs` works out the hardware that a profile needs for a `requirement`, from the engines' models alone.
`study` measures the losses and confirms the cheapest design, and where none serves, `relax` finds what
would. `run` writes the outputs, with `report`.
"""
