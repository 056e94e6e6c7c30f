PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal
# Many container images set this. The tests start Python hundreds of times, and each would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-slow test-wheel lint prove mutants mutants-hand mutants-rules mutants-netlist mutants-blocks mutants-factor mutants-system mutants-two-ports directed coverage realtime factorizer c-model figures tables pictures bench clean

install: $(VENV)/.run

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# --no-compile halves the time to install; Python compiles the few modules that are used.
$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

$(VENV)/.test $(VENV)/.dev: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $(VENV)/.run $(VENV)/.test $@

demo: $(VENV)/.run
	$(BIN)/bb1 vectors --profile realtime --set factor=engine --out build/demo
	$(BIN)/bb1 check build/demo
	$(BIN)/bb1 sim build/demo --report build/demo-report

test: $(VENV)/.test
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev
	$(PYTEST) -m "slow and not mutant"

test-wheel:
	PYTHON="$(PYTHON)" sh .ci/wheel

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest --quiet tests/rtl_tb/engines/test_engine_lint.py tests/rtl_tb/templates/test_slang_lint.py

prove: $(VENV)/.test
	$(BIN)/python -m scripts.prove

# Every campaign runs, even after one has found a hole. MUTANTS takes options, such as "--profile six".
mutants:
	$(MAKE) --keep-going mutants-hand mutants-rules mutants-netlist mutants-blocks mutants-factor mutants-system

mutants-hand mutants-rules: mutants-%: $(VENV)/.run
	$(BIN)/python -m scripts.mutants $* $(MUTANTS)

mutants-netlist mutants-blocks mutants-factor: mutants-%: $(VENV)/.dev
	$(BIN)/python -m scripts.mutants $* $(MUTANTS)

mutants-system: $(VENV)/.test
	$(PYTEST) -m mutant

mutants-two-ports: $(VENV)/.test
	PYTHONPATH=tests $(BIN)/python -m rtl_tb.bench.two_port_mutants 11

directed: $(VENV)/.run
	$(BIN)/python scripts/directed.py

coverage: $(VENV)/.run
	$(BIN)/python -m scripts.coverage_figures

# The real-time engine at sizes that are too slow for the tests.
realtime: $(VENV)/.test
	PYTHONPATH=tests $(BIN)/python -m rtl_tb.engines.realtime_runs

# The factorizer at large sizes, and with random profiles.
factorizer: $(VENV)/.test
	PYTHONPATH=tests $(BIN)/python -m rtl_tb.engines.factorizer_runs

c-model: $(VENV)/.run
	$(BIN)/python -m scripts.c_model

figures: $(VENV)/.run
	$(BIN)/python scripts/figures.py
	$(BIN)/python scripts/gap_figure.py

tables: $(VENV)/.run
	$(BIN)/python -m scripts.tables

pictures: $(VENV)/.run
	$(BIN)/python -m scripts.pictures

bench: $(VENV)/.run
	$(BIN)/python -m scripts.benchmark

clean:
	rm -rf build dist
