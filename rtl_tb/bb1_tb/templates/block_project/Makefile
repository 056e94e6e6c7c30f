# make                      run the block's vectors
# make SIMULATOR=icarus     or ghdl, questa, ...
# make vectors              write the vectors again, as after a change to profile.toml
-include local.mk
PYTHON ?= python3

BB1 = $(PYTHON) -m bb1

.PHONY: sim vectors
sim: $(filter vectors,$(MAKECMDGOALS))
	$(BB1) sim vectors --profile profile.toml --dut dut.toml $(if $(SIMULATOR),--simulator $(SIMULATOR)) --junit results.xml

vectors:
	$(BB1) vectors --block @BLOCK@ --profile profile.toml --out vectors
