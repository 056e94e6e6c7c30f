# make                      run the regression
# make LEVEL=trace          compare every node; LEVEL=optimal accepts any x of the least cost
# make SIMULATOR=icarus     or ghdl, questa, ...
# make vectors COUNT=500    replace the vectors with those of Rayleigh channels
-include local.mk
PYTHON ?= python3
LEVEL ?= exact
COUNT ?= @COUNT@

BB1 = $(PYTHON) -m bb1

.PHONY: sim vectors refresh generated
sim: refresh
	$(BB1) sim vectors --profile profile.toml --dut dut.toml --level $(LEVEL) $(if $(SIMULATOR),--simulator $(SIMULATOR)) --junit results.xml

vectors:
	$(BB1) vectors --profile profile.toml --count $(COUNT) --out vectors

# For fusesoc_export.sh, which sets these two.
generated: refresh
	$(BB1) export vectors --format "$$BB1_FORMAT" --out "$$BB1_OUT"

# By content, because a clone or a copy gives files any time stamps.
refresh: $(filter vectors,$(MAKECMDGOALS))
	@$(PYTHON) refresh_vectors.py $(COUNT)
