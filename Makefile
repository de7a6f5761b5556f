# Each target sets up what it needs in .venv. All that it takes is Python 3.10+ and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
CYTHON_SOURCES := $(shell find src -name '*.pyx' -o -name '*.pxd')
COMPILED_SOURCES := $(CYTHON_SOURCES) $(shell find src -name '*.h')
CHECKED_TESTS := tests/trellis tests/models tests/tokenize tests/pipeline tests/test_model_file.py \
	tests/test_tagger_interface.py tests/io/formats tests/io/tables/test_python_tables.py
# Python is not built with the sanitizer, so that must be loaded first, and Python's leaks ignored.
CHECKED = PYTHONPATH=$(CURDIR)/build/checked/site PYTHONMALLOC=malloc HMMTAG_CORPORA= \
	LD_PRELOAD="$(shell $(CC) -print-file-name=libasan.so) $(shell $(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1

.PHONY: demo test test-checked lint models bench package clean

demo: .venv/built
	@printf '%s\n' "She promised to back the bill. Her back doesn't hurt." \
		"Time flies like an arrow." | $(BIN)/hmmtag tag
	@echo
	@$(BIN)/hmmtag explain "silver wheels turn" -m silver-wheels
	@echo "To go on, run: . .venv/bin/activate"

test: .venv/built .venv/extra-test
	$(BIN)/pytest -q -n auto --dist loadfile

# The compiled code again, with bounds checks and sanitizers. It needs GCC on Linux.
test-checked: build/checked/built .venv/extra-test
	$(CHECKED) $(BIN)/python -c "import hmmtag; assert 'checked' in hmmtag.__file__"
	$(CHECKED) $(BIN)/pytest -q -n auto --capture=sys $(CHECKED_TESTS)

lint: .venv/built .venv/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint $(CYTHON_SOURCES)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Builds the sdist and the wheel, and runs each as a user would install it.
package: .venv/built .venv/extra-test
	bash .ci/check-package $(BIN)/python

# docs/english-models.md says what it needs.
models: .venv/built .venv/extra-teacher
	@test -n "$(HMMTAG_CORPORA)" || { echo "Set HMMTAG_CORPORA to the folder of corpora."; exit 1; }
	$(BIN)/python -m recipe.sentence_ends "$(HMMTAG_CORPORA)"
	$(BIN)/python -m recipe "$(HMMTAG_CORPORA)"

bench: .venv/built .venv/extra-bench
	$(BIN)/python benchmarks/peers.py --corpus ewt-upos --corpus ewt-xpos
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/loading.py

clean:
	rm -rf .venv build dist src/*.egg-info
	find src -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(COMPILED_SOURCES) | $(BIN)/python
	@echo "Compiling hmmtag into .venv; this takes a few minutes."
	@$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q src
	@touch $@

build/checked/built: pyproject.toml setup.py $(COMPILED_SOURCES) $(shell find src -name '*.py') | $(BIN)/python
	HMMTAG_CHECKED=1 $(BIN)/python -m pip install --quiet --no-deps --upgrade --target build/checked/site .
	@touch $@

# Installs an extra's packages without compiling hmmtag again.
.venv/extra-%: pyproject.toml | .venv/built
	$(BIN)/python .ci/extra-requirements.py $* > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	@touch $@
