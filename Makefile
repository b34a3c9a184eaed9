# Paths stay relative, so that the checkout may lie in a folder with a space in its name.
BIN := .venv/bin
EMBEDDED := env -u DATABASE_URL -u CELERY_BROKER_URL
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
MARKS := not thorough
# The tests keep every core busy, and start many processes that would each compile their modules again.
PYTEST := $(EMBEDDED) -u PYTHONDONTWRITEBYTECODE OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: help setup engine demo test test-all test-production lint requirements

help:
	@echo "make demo          load the worked cases, write the PDF and serve (ARGS=--no-serve)"
	@echo "make test          run the tests on throw-away servers (ARGS='-k audit')"
	@echo "make test-all      also the slow ones that are marked thorough"
	@echo "make test-production  run the tests that need external servers (docs/deployment.md)"
	@echo "make lint          check style, types, layers and migrations"
	@echo "make setup         only build .venv (PYTHON=python3.12)"
	@echo "make requirements  pin the dependencies of pyproject.toml again (ARGS=--upgrade)"

setup:
	@sh scripts/setup.sh
	@sh scripts/system-packages.sh pango || echo "Everything but PDF reports works without it." >&2

demo: setup
	@$(EMBEDDED) $(BIN)/riskregister demo $(ARGS)

# Compiles the drift engine, so that the tests' processes do not each do it.
engine: setup
	@$(EMBEDDED) $(BIN)/riskregister drift --lat 50 --lon -25 --oil "Statfjord C" --mass-t 1 --start 2001-03-01 \
		--hours 1 --wind 8@270 --current 0@0 >/dev/null 2>&1 || echo "The drift engine did not run." >&2

test: engine
	@sh scripts/system-packages.sh chromium poppler || echo "The tests that need it are skipped." >&2
	@sh scripts/oidc-provider.sh || echo "The tests that need it are skipped." >&2
	$(PYTEST) --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -m "$(MARKS)" $(ARGS)

test-all:
	$(MAKE) test MARKS=

test-production: setup
	$(PYTEST) tests/production -m "$(MARKS)" $(ARGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(EMBEDDED) $(BIN)/mypy .
	$(BIN)/lint-imports
	$(EMBEDDED) $(BIN)/riskregister check --fail-level WARNING
	$(EMBEDDED) $(BIN)/riskregister makemigrations --check --dry-run

requirements:
	@test -x $(BIN)/uv || sh scripts/setup.sh
	$(COMPILE) -o requirements.txt $(ARGS)
	$(COMPILE) --extra dev --constraint requirements.txt -o requirements-dev.txt $(ARGS)
