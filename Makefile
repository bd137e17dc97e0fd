PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --constraint constraints.txt
# On every core, and without the packages' own tests, this is much faster than pip's own compiling.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x '/tests?/' $(VENV)/lib study_lib || true

.PHONY: demo test lint lint-here lint-windows bench

demo: $(VENV)/.installed
	$(BIN)/strutlab run configs/heb200.yaml

test: lint
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: lint-here lint-windows

lint-here: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-windows: $(VENV)/.installed-dev
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks.column_speed
	$(BIN)/python -m benchmarks.column_accuracy
	$(BIN)/python -m benchmarks.models
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.own_models

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	$(COMPILE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev,slurm]'
	$(COMPILE)
	touch $@

$(VENV)/.installed-bench: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[bench]'
	$(COMPILE)
	touch $@
