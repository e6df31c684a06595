# Each target installs what it needs into .venv. Only Python 3.11 or later and make are assumed.
PYTHONS := $(or $(PYTHON),python3 python3.11 python3.12 python3.13 python3.14 python)
FITS := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
BIN := .venv/bin

.PHONY: demo test test-lowest test-newest test-browser lint lint-page notebooks bench install papers weights

demo: .venv/.has-demo
	$(BIN)/python scripts/demo.py $(if $(VIDEO),-- "$$VIDEO")

test: lint
	$(BIN)/pytest

# The tests with the oldest versions that pyproject.toml allows, or with the latest. Each gets an environment of its own.
test-lowest: RESOLUTION := lowest-direct
test-newest: RESOLUTION := highest
test-lowest test-newest: | .venv/.fits
	$(BIN)/python -m pip install uv
	$(BIN)/uv venv --clear --python $(BIN)/python .venv-$@
	$(BIN)/uv pip install --python .venv-$@ --resolution $(RESOLUTION) --editable '.[dev]'
	.venv-$@/bin/pytest $(ARGS)

lint: .venv/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Lints the page and checks its types. Needs Node.js 20 or later; the installed package does not.
lint-page: node_modules/.has-tools
	npm run --silent check

node_modules/.has-tools: package.json package-lock.json
	npm ci --no-audit --no-fund
	touch $@

# Needs Chromium on PATH.
test-browser: .venv/.has-dev
	$(BIN)/pytest -m browser

notebooks: .venv/.has-notebooks
	$(BIN)/jupyter execute notebooks/*.ipynb

bench: .venv/.has-dev
	$(BIN)/python benchmarks/speed.py $(if $(VIDEO),--video "$$VIDEO") $(if $(DEVICE),--device $(DEVICE)) $(ARGS)

install: .venv/.has-train

papers: .venv/.has-train
	$(BIN)/python scripts/papers.py $(ARGS)

# Trains the four default models, and puts them in checkpoints/. Run again, it goes on where it stopped.
weights: .venv/.has-train
	$(BIN)/python scripts/weights.py $(ARGS)

# A .venv whose Python is too old is made anew. Without a Python that fits, nothing is made.
.venv/.fits:
	@$(BIN)/python $(FITS) 2>/dev/null || { \
	  for python in $(PYTHONS); do \
	    if $$python $(FITS) 2>/dev/null; then exec $$python -m venv --clear .venv; fi; \
	  done; \
	  echo "jamak needs Python 3.11 or later, and tried: $(PYTHONS). Name one with: make PYTHON=/path/to/python" >&2; \
	  exit 1; }
	@touch $@

.venv/.has-%: pyproject.toml constraints.txt | .venv/.fits
	$(BIN)/python -m pip install --constraint constraints.txt --editable '.[$*]'
	touch $@
