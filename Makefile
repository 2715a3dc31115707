# Every target makes the environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard cuda_kernels/*.* cuda_kernels/host/*.*)

.PHONY: demo test test-install lint bench clean

demo: $(VENV)/extra-plot
	$(BIN)/gpuplanar demo

test: $(VENV)/extra-dev
	$(BIN)/pytest -n auto -m "not install"

test-install: $(VENV)/extra-dev
	$(BIN)/pytest -n auto -m install tests/test_install.py

lint: $(VENV)/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/extra-bench
	$(BIN)/python benchmarks/run.py $(ONLY)

clean:
	rm -rf $(VENV) build dist *.egg-info gpuplanar/backend/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An editable install builds the host kernels, so it is repeated when they change.
$(VENV)/extra-%: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
