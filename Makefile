# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin
# mkdocstrings looks on the PATH for ruff, with which it lays out signatures.
BUILD_DOCS := PATH="$(CURDIR)/$(BIN):$$PATH" NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build

.PHONY: demo test docs parity record figures benchmark

demo: .venv/.installed
	$(BIN)/python examples/diabetes.py

# Parity is checked on the recordings, and also live if R and its packages are installed.
test: .venv/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BUILD_DOCS)
	$(BIN)/python -m r_parity_tests.environment --optional
	$(BIN)/python -m pytest

# Builds the manual. Open site/index.html.
docs: .venv/.installed-docs
	$(BUILD_DOCS)

# Fails without R. For a long differential run: make parity DIFFERENTIAL=1000
parity: .venv/.installed-test
	$(BIN)/python -m r_parity_tests.environment
	$(BIN)/python -m pytest --live-r -m 'live_r or recorded' $(DIFFERENTIAL:%=--differential %)

record: .venv/.installed-test
	$(BIN)/python -m r_parity_tests.environment
	$(BIN)/python -m r_parity_tests.recording

# Rewrites the Python outputs and the figures of the vignettes and the README.
figures: .venv/.installed-test
	$(BIN)/python -m vignettes --update

# For the other tables: make benchmark TABLES="paper surrogate coverage bias"
TABLES ?= speed
benchmark: .venv/.installed-benchmark
	$(BIN)/python -m benchmarks $(TABLES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

# The package with one of the extras in setup.cfg.
.venv/.installed-%: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
