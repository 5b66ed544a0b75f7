# Each target does its own set-up, in a virtual environment inside this folder.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench tour test-sage test-browser test-latex test-gp test-install

run: .venv/has-run
	$(BIN)/ipython --ext dsflint -i -c "%ds scalar 500"

# Many tests start a Python of their own, which should not have to compile the package.
test: .venv/has-test
	$(BIN)/python -m compileall -q dsflint magics
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict dsflint magics
	$(BIN)/lint-imports

# Needs gp and fricas on the PATH (Debian's pari-gp and fricas).
bench: .venv/has-test .venv-sage/has-sage
	cd benchmarks && ../$(BIN)/python all.py

tour: .venv/has-test
	$(BIN)/python docs/run_tour.py

test-sage: .venv-sage/has-sage
	.venv-sage/bin/python -m pytest --noconftest tests/environments/check_sage.py

test-browser: .venv/has-test
	$(BIN)/python -m pip install --quiet jupyterlab playwright
	$(BIN)/python -m pytest tests/environments/check_browser.py

# Needs pdflatex on the PATH (Debian's texlive-latex-base).
test-latex: .venv/has-test
	$(BIN)/python -m pytest tests/environments/check_latex.py

# Needs gp on the PATH (Debian's pari-gp).
test-gp: .venv/has-test
	$(BIN)/python -m pytest tests/environments/check_gp.py

test-install: .venv/has-test
	$(BIN)/python -m pytest tests/environments/check_install.py

.venv-sage/has-sage: pyproject.toml Makefile
	$(PYTHON) -m venv .venv-sage
	.venv-sage/bin/python -m pip install --quiet --editable . pytest \
		passagemath-repl passagemath-combinat passagemath-modules passagemath-flint passagemath-symbolics
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[fast,plot]"
	touch $@

.venv/has-test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@
