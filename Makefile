# Each target does its own set-up, in a virtual environment inside this folder.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/has-run
	$(BIN)/ipython --ext dsflint -i -c "%ds scalar 500"

test: .venv/has-test
	$(BIN)/python -m pytest

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict dsflint magics
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[fast,plot]"
	touch $@

.venv/has-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
