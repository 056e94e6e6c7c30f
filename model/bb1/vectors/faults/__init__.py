"""The faults that follow from the specification, and directed vectors that catch them.

`derive` lists the faults, `faulty_search` is the model with one of them in it, and `generator` hunts for
problems on which that changes the result. docs/coverage.md is the manual.
"""
