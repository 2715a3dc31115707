# Every target makes the environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
KERNELS := $(wildcard cuda_kernels/*/*.*)

.PHONY: demo test kernels sanitize test-exhaustive test-install test-slow span lint bench pictures clean

demo: $(VENV)/extra-plot
	$(BIN)/gpuplanar demo

test: $(VENV)/extra-dev
	$(BIN)/pytest -n auto

# Part of `make test` too. It needs Linux, and no GPU.
kernels: $(VENV)/extra-dev
	$(BIN)/pytest -n auto tests/kernels/test_nvrtc.py

# Python is not built with the sanitizers, so their runtime must be loaded before it.
sanitize: $(VENV)/extra-dev build/sanitized.so
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
	$(BIN)/pytest -n auto --capture=sys --host-library=build/sanitized.so tests -k "cpu and not real"

test-exhaustive: $(VENV)/extra-dev
	$(BIN)/pytest -n auto -m exhaustive

test-install: $(VENV)/extra-dev
	$(BIN)/pytest -n auto -m install tests/test_install.py

test-slow: $(VENV)/extra-dev
	$(BIN)/pytest -m slow tests/test_large.py tests/kernels/test_teams.py

span: $(VENV)/extra-dev
	$(BIN)/python -m tests.span.report $(ONLY)

lint: $(VENV)/extra-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# With AGAINST=COMMIT it times that commit beside the working tree, and lists what got slower.
bench: $(VENV)/extra-bench
	$(BIN)/python benchmarks/$(if $(AGAINST),compare.py $(AGAINST),run.py) $(ONLY)

# The guide's examples draw its pictures. They write other files too, which are dropped.
pictures: $(VENV)/extra-dev
	rm -rf build/guide && mkdir -p build/guide
	cd build/guide && $(abspath $(BIN))/python -m doctest ../../docs/guide/*.md
	cp build/guide/*.png docs/images

clean:
	rm -rf $(VENV) build dist *.egg-info gpuplanar/backend/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# An editable install builds the host kernels, so it is repeated when they change.
$(VENV)/extra-%: pyproject.toml setup.py $(KERNELS) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

build/sanitized.so: $(KERNELS)
	mkdir -p build
	$(CXX) -std=c++17 -O1 -g -ffp-contract=off -Wall -Wextra -Werror -shared -fPIC -pthread -Icuda_kernels \
	  -fsanitize=address,undefined -fno-sanitize-recover=all cuda_kernels/host/library.cpp -o $@
