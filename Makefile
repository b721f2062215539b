PYTHON ?= python3
BIN := .venv/bin
# Tests run two at a time, so each keeps to one thread.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

.PHONY: setup run test test-lowest lint browser

setup: .venv/installed

run: setup
	@$(BIN)/python app.py serve $(ARGS)

test: lint browser
	$(ONE_THREAD) $(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

# The tests that need no browser, in an environment of its own with the lowest versions that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > .venv/lowest/requirements.txt
	grep -E '^(hypothesis|odfpy|openpyxl|pytest|statsmodels|xlwt)' requirements-dev.txt >> .venv/lowest/requirements.txt
	.venv/lowest/bin/python -m pip install --quiet --disable-pip-version-check -r .venv/lowest/requirements.txt
	$(ONE_THREAD) .venv/lowest/bin/python -m pytest -n 2 --dist loadfile $(ARGS) \
		--ignore tests/browser --ignore tests/test_install.py --ignore tests/workspace/test_cluster.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

browser: .venv/installed-dev
	@sh .ci/system-packages

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "RoadPlume needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@
