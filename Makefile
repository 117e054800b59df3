# Each target sets up .venv by itself. PYTHON must be 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow coverage lint proofs proofs-coq proofs-deep docs bench install-check
.PHONY: mutation mutation-oracle

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@

FLIGHTS := examples/flights.csv -k 5 --id airport --debug

demo: .venv/has-base
	@echo "Which 5 airports best cover the destinations of the flights now in the air?"
	@echo
	$(BIN)/kcenter run $(FLIGHTS) --algorithm two
	@echo
	$(BIN)/kcenter run $(FLIGHTS) --algorithm six
	@echo
	@echo "The first again, with a search for better centers under the same guarantee:"
	@echo
	$(BIN)/kcenter run $(FLIGHTS) --algorithm two --refine

# Compiles first, or each worker would compile both fast kernels, and each subprocess the sources.
test: .venv/with-dev
	$(BIN)/python -m compileall -q kcenter_lifetimes reference invariants
	printf '%s\n' TwoApprox SixApprox | xargs -P 2 -I NAME \
		$(BIN)/python -c 'from kcenter_lifetimes import NAME; NAME(1, engine="fast")'
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-slow: .venv/with-dev .venv/with-docs
	$(BIN)/pytest -n auto --dist worksteal -m slow

# Fails unless the reference's own tests take every branch of it.
coverage: .venv/with-dev
	$(BIN)/coverage run -m pytest -q tests/reference
	$(BIN)/coverage report

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

# All three layers, those of proofs-coq included. Without Coq they fail, and say how to get it.
proofs: .venv/with-dev
	$(BIN)/python -m proofs_notes

proofs-coq: .venv/has-base
	$(BIN)/python -m proofs_notes --layer 3

proofs-deep: .venv/with-dev
	$(BIN)/python -m proofs_notes --deep

# The manual as a site, in build/site.
docs: .venv/with-dev .venv/with-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

bench: .venv/with-dev .venv/with-bench
	KCENTER_BENCH_OUT=build $(BIN)/pytest tests/benchmarks/test_*.py --benchmark-columns=median,rounds

mutation: .venv/with-dev .venv/with-mutation
	$(BIN)/python tests/mutation/run.py

# How many mechanical mutants of the C++ candidates the oracle fails.
mutation-oracle: .venv/with-dev
	$(BIN)/python -m tests.mutation.candidates.score

# A wheel, and an install from this repository's git URL, each run outside the checkout.
install-check: | $(BIN)/pip
	PYTHON=$(PYTHON) bash .ci/install-check
