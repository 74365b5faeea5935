# make embeddings CONFIG=w5 [CORPUS=...] [OUT=...] [ARGS="--set factor.rank=50"]

CONFIG ?= w5
PYTHON ?= python3
BIN := .venv/bin
STAGES := tokenize count scale factor evaluate report

# Passed through the environment, so that no space, quote or $ in a path is ever interpreted.
export ORTHVEC_MAKE_CONFIG := $(value CONFIG)
export ORTHVEC_MAKE_CORPUS := $(value CORPUS)
export ORTHVEC_MAKE_OUT := $(value OUT)
unexport CONFIG CORPUS OUT
expand_home = "$$(printf %s "$$$(1)" | sed "s|^~/|$$HOME/|")"
OPTIONS = $(call expand_home,ORTHVEC_MAKE_CONFIG) \
	$(if $(value CORPUS),--corpus $(call expand_home,ORTHVEC_MAKE_CORPUS)) \
	$(if $(value OUT),--out $(call expand_home,ORTHVEC_MAKE_OUT)) $(ARGS)
PYTEST = ORTHVEC_OFFLINE=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4

.PHONY: embeddings $(STAGES) status test test-shared test-browser test-wheel lint

embeddings: .venv/.installed
	@$(BIN)/python -m orthvec run $(OPTIONS)

$(STAGES): .venv/.installed
	@$(BIN)/python -m orthvec $@ $(OPTIONS)

status: .venv/.installed
	@$(BIN)/python -m orthvec status $(if $(value OUT),--out $(call expand_home,ORTHVEC_MAKE_OUT))

test: .venv/.installed-dev
	$(PYTEST)

# Needs real dumps, benchmarks and text, in the folder that ORTHVEC_SHARED names.
test-shared: .venv/.installed-dev
	$(PYTEST) -m shared

# Needs Chromium on PATH.
test-browser: .venv/.installed-dev
	$(PYTEST) -m browser

test-wheel: .venv/.installed-dev
	ORTHVEC_OFFLINE=1 $(BIN)/python scripts/check_install.py

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/.installed
