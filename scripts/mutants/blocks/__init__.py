"""Score the sets of blocks on netlist mutants of our own blocks, with the solver as the judge."""
