PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SNAKEFILES := Snakefile workflow

# Every job starts a new Python, which takes twice as long without cached bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-cluster test-conda test-install test-docs test-upgrade docs reference lint format pins

demo: $(VENV)/.installed
	$(BIN)/memm demo demo

test: $(VENV)/.installed-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile

test-cluster: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 -m cluster tests/workflow

test-install: $(VENV)/.installed-dev
	$(BIN)/pytest -m 'install and not conda' tests/workflow

# Solving and filling the environment can take twenty minutes, so .ci/run leaves it out.
test-conda: $(VENV)/.installed-dev
	$(BIN)/pytest -m conda tests/workflow

test-docs: $(VENV)/.installed-dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -m docs tests/docs

test-upgrade: $(VENV)/.installed-dev
	$(BIN)/pytest -m upgrade tests/compatibility

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

# Rewrites the manual's pages on the API, the commands and the config keys.
reference: $(VENV)/.installed-dev
	$(BIN)/python tools/write_reference.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint
	$(BIN)/snakemake --lint --snakefile workflow/simulation.smk
	PATH="$(abspath $(BIN)):$$PATH" snakefmt --check $(SNAKEFILES)

format: $(VENV)/.installed-dev
	$(BIN)/ruff format .
	PATH="$(abspath $(BIN)):$$PATH" snakefmt $(SNAKEFILES)

# Keeps each pin that pyproject.toml still allows; add UPGRADE=--upgrade to renew them all.
pins:
	$(BIN)/uv pip compile --quiet --all-extras --no-header --no-annotate $(UPGRADE) \
		--python-version 3.11 --output-file envs/pins.txt pyproject.toml
	sed -i '/^      - /d' envs/environment.yaml
	$(BIN)/uv pip compile --quiet --no-header --no-annotate --python-version 3.11 \
		--constraint envs/pins.txt pyproject.toml | sed 's/^/      - /' >> envs/environment.yaml

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("memm needs Python 3.11: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml envs/pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint envs/pins.txt --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml envs/pins.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint envs/pins.txt --editable '.[dev]'
	touch $@ $(VENV)/.installed
