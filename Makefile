PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

PYTEST = $(BIN)/pytest -q -n 4 --dist worksteal
KERNELS := $(shell grep -rl "^@[a-z_]*kernel" floodroute --include="*.py") floodroute/search/compiled.py

# Each process of the tests would otherwise compile all the source anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-all lint

demo: $(VENV)/.installed
	$(BIN)/floodroute plan --origin 97 --dest 195 -k 20

test: $(VENV)/.compiled
	$(PYTEST) -m "not slow"

test-all: test
	$(PYTEST) -m slow

lint: $(VENV)/.installed-lint node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e ".[test]"
	touch $@

$(VENV)/.compiled: $(VENV)/.installed-test $(KERNELS)
	$(BIN)/python scripts/compile_kernels.py
	touch $@

$(VENV)/.installed-lint: $(VENV)/.installed-test
	$(BIN)/pip install -q -e ".[lint]"
	touch $@
