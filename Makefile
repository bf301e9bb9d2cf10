# Each target first makes .venv and installs what it needs.
PYTHON ?= python3
ARGS ?= sweep=nodes_typeA
TESTS ?= tests
BIN := .venv/bin
# Something of every package, in under a minute on one core.
QUICK := tests/test_architecture.py tests/cli/terminal tests/harness/store/test_merge.py \
	tests/instances/files tests/instances/tables/test_meaning.py tests/methods/test_solve.py \
	tests/milp/test_live.py tests/problem/test_check.py tests/problem/test_instance.py \
	tests/problem/test_replay.py tests/report/test_statistics.py tests/report/sweeps/test_runs.py
# A test compares our loads with pyNTM's. It pins an older networkx than we need, but runs on ours.
PYNTM := --no-deps pyntm==5.0.0

# uv compiles nothing, and the tests start hundreds of processes: let them share their bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run install test quick lint docs hooks pytest lowest reproduce

run: .venv/installed
	$(BIN)/python -m vnfr_bench $(ARGS)

install: .venv/installed

test: .venv/installed-dev
	@$(MAKE) --no-print-directory -j 2 pytest lint docs

quick: .venv/installed-dev
	$(BIN)/python -m pytest -q $(QUICK)

docs: .venv/installed-dev
	$(BIN)/mkdocs build

hooks: .venv/installed-dev
	$(BIN)/pre-commit install

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python .ci/lint_script.py
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --check --line-width 100 vnfr_bench/report/plans/script

# The kernels are compiled first, so that no test waits for that.
pytest: .venv/installed-dev
	$(BIN)/python -c 'from vnfr_bench.methods.kernels.compiled import compile_all; compile_all()'
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(TESTS)

# The tests on the oldest release that pyproject.toml allows of each dependency. Of the tools, and
# of what the dependencies need, it takes the newest. Gurobi and CPLEX are left out, since the free
# licence that comes with an old release may have expired.
lowest: .venv/installed-dev
	rm -rf .venv-lowest && $(BIN)/uv venv --quiet --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip compile --quiet --python .venv-lowest --resolution lowest-direct pyproject.toml \
		--extra dask --extra scip --output-file .venv-lowest/pins.txt
	$(BIN)/uv pip install --quiet --python .venv-lowest -r .venv-lowest/pins.txt --editable '.[dev]'
	$(BIN)/uv pip install --quiet --python .venv-lowest $(PYNTM)
	.venv-lowest/bin/python -m pytest -q $(TESTS)

reproduce: .venv/installed
	$(BIN)/python experiments/reproduce.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed; try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

# uv is minutes quicker than pip, but does not read pip's settings, such as a mirror.
.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet uv && $(BIN)/uv pip install --quiet --python .venv --editable '.[dev]' \
		|| $(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip install --quiet $(PYNTM)
	touch $@ .venv/installed
