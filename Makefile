PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest
CONFIGS := $(sort $(wildcard configs/*.yaml))

ifneq ($(wildcard ../shared/benchmarks),)
export MDVRPSD_DATA ?= $(abspath ../shared/benchmarks)
endif

ifeq ($(filter-out 0,$(QUICK)),)
TABLES := --out results
else
QUICKLY := --quick
endif

.PHONY: demo install dev test test-lowest lint reference reproduce-tables demo-tables benchmark clean

demo: install
	$(BIN)/mdvrpsd solve instances/example.yaml

install: $(VENV)/.installed
dev: $(VENV)/.dev-installed

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.dev-installed: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

test: dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# Each dependency is at the lowest version that pyproject.toml allows, and the tests' own tools are current.
$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--requirements pyproject.toml --extra dask --extra pyvrp --extra roads
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --editable . gpxpy hypothesis odfpy playwright pytest vrplib xlwt
	touch $@

# SHORT=1 runs only tests that compile nothing.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -m pytest -p no:cacheprovider --disable-warnings $(ARGS) \
		@tests/lowest/$(if $(filter-out 0,$(SHORT)),short,long).txt

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	! $(BIN)/radon cc --min D --exclude '*/search/engine/*' mdvrpsd_cli benchmarks tools | grep .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Run this after changing an option, or a public signature or docstring. The page is made from the keywords' types.
reference: install
	$(BIN)/python -m tools.keyword_types
	$(BIN)/python -m tools.reference

reproduce-tables: install
	$(BIN)/mdvrpsd run $(CONFIGS) --same-code $(TABLES) $(QUICKLY) $(ARGS)

demo-tables: install
	$(BIN)/mdvrpsd run $(CONFIGS) --demo $(QUICKLY) $(ARGS)

benchmark: dev
	$(BIN)/python -m benchmarks $(if $(filter-out 0,$(SHORT) $(QUICK)),--short) $(ARGS)

clean:
	rm -rf $(VENV) $(LOWEST) build dist .mypy_cache .pytest_cache .ruff_cache .hypothesis
