"""How the bench and the host tell each other about the time before the first reset has taken hold."""

# Lines that the bench writes into the simulator's log.
CLOCK_STARTS = "bb1: the clock starts"
RESET_DONE = "bb1: the first reset has taken hold"

# Environment variables of the simulator.
RESET_DONE_VARIABLE = "BB1_RESET_DONE"  # set by the bench, for tools/bb1_stop.cpp
RESET_TWICE_VARIABLE = "BB1_RESET_TWICE"  # set by the host
