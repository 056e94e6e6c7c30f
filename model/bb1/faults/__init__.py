"""The faults that follow from the specification, and directed vectors that catch them.

`catalog` says which faults there are, `model` is the search with one of them in it, and `generator` finds
problems on which that changes the result. `measure` grades any vectors, and `directed` stores a profile's.
docs/coverage.md is the manual.
"""
