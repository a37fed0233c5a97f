# Needs only make and Python 3.11 or later. Everything is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo board test lint bench bench-freedom bench-pay bench-scale clean

demo: $(VENV)/.has-cpsched
	$(BIN)/cpsched solve scenarios/day.yaml

board: $(VENV)/.has-cpsched
	$(BIN)/cpsched serve --demo --port 0 $(ARGS)

test: $(VENV)/.has-test
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# make bench DATA="folder another" PUBLISHED=figures.csv ARGS="--time-limit 30 --seeds 0"
bench: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.compare $(DATA) $(if $(PUBLISHED),--published "$(PUBLISHED)") $(ARGS)

bench-freedom: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.freedom $(DATA) $(ARGS)

bench-pay: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.pay $(DATA) $(ARGS)

bench-scale: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.scale $(ARGS)

clean:
	rm -rf .venv build dist .pytest_cache .mypy_cache .ruff_cache .import_linter_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"cpsched needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

# The solver's inner loops are compiled now, so that the first solve does not wait for them.
$(VENV)/.has-cpsched: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/cpsched compile
	@touch $@

$(VENV)/.has-%: $(VENV)/.has-cpsched
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
