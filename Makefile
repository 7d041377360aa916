PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo paper test lint reference package benchmark

demo: .venv/installed
	$(BIN)/femfatigue run examples/i-beam/case.toml

paper: .venv/installed
	$(BIN)/python examples/paper/redraw.py

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

reference: .venv/installed
	$(BIN)/python docs/generate.py

package: .venv/installed-dev
	$(BIN)/python .ci/package.py

benchmark: .venv/installed .venv/installed-peers
	$(BIN)/python benchmarks/ibeam.py
	$(BIN)/python benchmarks/random_loads.py
	$(BIN)/python benchmarks/service.py
	$(BIN)/python benchmarks/report.py time
	$(BIN)/python benchmarks/report.py size
	$(BIN)/python benchmarks/part.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "femfatigue needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable ".[dev]"
	touch $@ .venv/installed

.venv/installed-peers: | $(BIN)/pip
	$(BIN)/python -m pip install ngsolve pylife "dask[distributed]"
	touch $@
