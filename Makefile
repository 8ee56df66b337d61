PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
ENVIRONMENT := .venv/.installed

.PHONY: demo replicate test docs bench lint format reference lock lowest

demo: $(ENVIRONMENT)
	$(BIN)/mortgagelab run --cores $(CORES)

# Without MORTGAGELAB_DATA, the results that need real data are left unchecked.
replicate: $(ENVIRONMENT)
	$(BIN)/mortgagelab replicate --cores $(CORES) $(if $(MORTGAGELAB_DATA),--data "$(MORTGAGELAB_DATA)")
	$(BIN)/mortgagelab verify results/replication-new results/replication --tolerance 1e-4

# The tests start hundreds of processes, and none should compile the library or wait for a core.
test: lint docs
	$(BIN)/python -m compileall -q workflow/mortgagelab
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup --no-loadscope-reorder

docs: $(ENVIRONMENT)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

bench: $(ENVIRONMENT)
	$(BIN)/python -m benchmarks

lint: $(ENVIRONMENT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/lint-imports
	$(BIN)/mypy

format: $(ENVIRONMENT)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow/rules

# Needs the data that config/reference-*.yaml name.
reference: $(ENVIRONMENT)
	for kind in prime subprime; do \
		$(BIN)/mortgagelab run config/reference-$$kind.yaml --target reference-$$kind && \
		cp results/rebuilt-$$kind/reference-$$kind/* data/reference/reference-$$kind/ || exit 1; \
	done

lock: $(ENVIRONMENT)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file envs/requirements.lock

# The oldest versions that pyproject.toml allows, in an environment of their own.
lowest: $(ENVIRONMENT)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct \
		--requirement pyproject.toml --editable .
	.venv/lowest/bin/mortgagelab run envs/lowest.yaml --cores $(CORES)

$(ENVIRONMENT): envs/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mortgagelab needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
