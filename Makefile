PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test fuzz lint clean

demo: $(VENV)/.with-$(if $(findstring mqtt,$(ARGS)),broker,base)
	$(BIN)/layercast demo $(ARGS)

test: $(VENV)/.with-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

fuzz: $(VENV)/.with-test
	$(BIN)/pytest --hypothesis-profile campaign tests/damage $(ARGS)

lint: $(VENV)/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict layercast
	$(BIN)/lint-imports --no-cache

# Compiled kernels are cached in __pycache__, so they go too.
clean:
	rm -rf $(VENV) dist demo-output .hypothesis .*_cache
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "layercast needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# A stamp for each set of packages, so that `make demo` does not wait for the linters.
$(VENV)/.with-%: pyproject.toml | $(BIN)/pip
	@echo "Installing layercast into $(VENV) ..."
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
