PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test quick check bench lock

run: .venv/run-ready
	$(BIN)/spacevec serve $(ARGS)

test: .venv/dev-ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile $(ARGS)

# For use between commits: all but the slow tests, in about 90 s.
quick: .venv/dev-ready
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile -q -m "not slow" --ignore tests/browser --ignore tests/deployment $(ARGS)

check: .venv/dev-ready .venv/eslint-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/node node_modules/eslint/bin/eslint.js --max-warnings 0 assets

bench: .venv/dev-ready
	$(BIN)/pip install --quiet -c requirements.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

# Pins the newest versions that pyproject.toml allows. The Docker image installs requirements.txt, so that has Parquet too.
lock: .venv/dev-ready
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra parquet -o requirements.txt
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev -c requirements.txt -o requirements-dev.txt

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

.venv/dev-ready: pyproject.toml requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements-dev.txt -e .
	touch $@ .venv/run-ready

# Node.js comes as a wheel, so that Python is all that a developer needs.
.venv/eslint-ready: package.json package-lock.json .venv/dev-ready
	$(BIN)/npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@
