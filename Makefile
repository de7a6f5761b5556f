# Each target sets up what it needs in .venv. All that it takes is Python 3.10+ and a C compiler.
PYTHON ?= python3
BIN := .venv/bin
CYTHON_SOURCES := $(shell find src -name '*.pyx' -o -name '*.pxd')
EWT_TRAIN = $(HMMTAG_CORPORA)/en_ewt-ud-train.conllu.gz

.PHONY: demo test lint models bench package clean

demo: .venv/built
	@printf '%s\n' "She promised to back the bill. Her back doesn't hurt." \
		"Time flies like an arrow." | $(BIN)/hmmtag tag
	@echo
	@$(BIN)/hmmtag explain "silver wheels turn" -m examples/silver-wheels.json

test: .venv/built .venv/extra-test
	$(BIN)/pytest -q -n auto

lint: .venv/built .venv/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Builds the sdist and the wheel, and runs each as a user would install it.
package: .venv/built .venv/extra-test
	bash .ci/check-package $(BIN)/python

models: .venv/built
	@test -n "$(HMMTAG_CORPORA)" || { echo "Set HMMTAG_CORPORA to the folder that holds EWT."; exit 1; }
	$(BIN)/hmmtag train "$(EWT_TRAIN)" --column xpos -o src/hmmtag/data/en-penn.hmmtag
	$(BIN)/hmmtag train "$(EWT_TRAIN)" --column upos -o src/hmmtag/data/en-upos.hmmtag

bench: .venv/built .venv/extra-bench
	$(BIN)/python benchmarks/peers.py --corpus ewt-upos --corpus ewt-xpos
	$(BIN)/python benchmarks/speed.py

clean:
	rm -rf .venv build dist src/*.egg-info
	find src -name '*.so' -delete

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/built: pyproject.toml setup.py $(CYTHON_SOURCES) | $(BIN)/python
	@echo "Compiling hmmtag into .venv; this takes a minute or two."
	@$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q src
	@touch $@

# Installs an extra's packages without compiling hmmtag again.
.venv/extra-%: pyproject.toml | .venv/built
	$(BIN)/python .ci/extra-requirements.py $* > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	@touch $@
