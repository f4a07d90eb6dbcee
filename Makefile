# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test parity record figures benchmark

demo: .venv/.installed
	$(BIN)/python examples/diabetes.py

# Parity is checked on the recordings, and also live if R and its packages are installed.
test: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m r_parity_tests.environment --optional
	$(BIN)/python -m pytest

# Fails without R. For a long differential run: make parity DIFFERENTIAL=1000
parity: .venv/.installed-test
	$(BIN)/python -m r_parity_tests.environment
	$(BIN)/python -m pytest --live-r -m 'live_r or recorded' $(DIFFERENTIAL:%=--differential %)

record: .venv/.installed-test
	$(BIN)/python -m r_parity_tests.environment
	$(BIN)/python -m r_parity_tests.recording

# Redraws the figures of the vignettes.
figures: .venv/.installed-test
	$(BIN)/python -m vignettes

# For the other tables: make benchmark TABLES="paper surrogate coverage bias"
TABLES ?= speed
benchmark: .venv/.installed
	$(BIN)/python -m benchmarks $(TABLES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-test: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	touch $@
