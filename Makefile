PYTHON ?= python3
# In an environment of your own, such as conda's: `make demo VENV=`.
VENV ?= .venv
BIN := $(if $(VENV),$(VENV)/bin/)
READY := $(if $(VENV),$(VENV)/.ready)

.PHONY: demo docs test test-lowest regression setup lint bench bench-studies faults slurm-test

demo: $(READY)
	$(BIN)leanbci run demo

docs: $(READY)
	$(BIN)sphinx-build --quiet --fresh-env --fail-on-warning docs build/manual
	@echo "Open build/manual/index.html"

test: $(READY)
	$(BIN)pytest --numprocesses auto --dist loadfile

# The tests with the oldest version of each dependency that pyproject.toml allows.
LOWEST := $(or $(VENV),.venv)/lowest
test-lowest: $(READY)
	$(BIN)uv venv --quiet --clear --python $(BIN)python $(LOWEST)
	$(BIN)uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct --editable '.[brainflow,formats,lsl,session,slurm]'
	$(BIN)uv pip freeze --quiet --python $(LOWEST) --exclude-editable > $(LOWEST)/versions.txt
	$(BIN)uv pip install --quiet --python $(LOWEST) --constraint $(LOWEST)/versions.txt hypothesis mne-bids playwright pytest pytest-xdist trustme uv
	$(LOWEST)/bin/pytest --numprocesses auto --dist loadfile

MARKS := regression or rare
regression: $(READY)
	$(BIN)pytest -m '$(MARKS)'

setup: $(READY)

lint: $(READY)
	$(BIN)ruff check .
	$(BIN)ruff format --check .
	$(BIN)mypy
	$(BIN)lint-imports
	$(BIN)snakefmt --check Snakefile workflow

bench: $(READY)
	$(BIN)python -m tests.benchmarks

bench-studies: $(READY)
	$(BIN)python -m tests.benchmarks peer studies

faults: $(READY)
	LEANBCI_TEST_KILLS=20 $(BIN)pytest -m '' tests/workflow/test_faults.py

slurm-test: $(READY)
	$(BIN)pytest -m slurm

# uv is faster, but ignores pip's own settings, so pip is the fallback.
# Without compiled bytecode every job would start three times slower.
$(VENV)/.ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("the pinned versions need Python 3.11.5 or later: make PYTHON=python3.12" if sys.version_info < (3, 11, 5) else 0)'
	test -x $(BIN)python || $(PYTHON) -m venv $(VENV)
	$(BIN)python -m pip install --quiet --constraint constraints.txt uv
	$(BIN)uv pip install --quiet --python $(BIN)python --compile-bytecode --constraint constraints.txt --editable '.[dev]' \
		|| $(BIN)python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)python -m compileall -q scripts
	touch $@
