# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# Node comes with the test extra, so a machine needs none of its own.
NPM = PATH="$(abspath $(BIN)):$$PATH" npm
OLDEST = $(VENV)-oldest
NUMQI = $(VENV)-numqi
# The commit of the release that the benchmarks compare with.
RELEASE = 5f95535
RELEASED = $(VENV)-$(RELEASE)
# ARGS passes options on, as in: make run ARGS="--port 9000"

.PHONY: run test test-quick lint site bench test-oldest

run: $(VENV)/has-lab,app
	$(BIN)/python -m roofwidgets lab $(ARGS)

test: $(VENV)/has-test node_modules/installed
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

test-quick: $(VENV)/has-test
	$(BIN)/python -m pytest -n 2 --dist loadfile -m "not browser and not slow" $(ARGS)

lint: $(VENV)/has-test node_modules/installed
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(NPM) run --silent lint

# -E runs every lesson again, since Sphinx cannot know when the package has changed.
site: $(VENV)/has-site
	$(BIN)/python -m sphinx -E --fail-on-warning -c website -d build/doctrees . build/site $(ARGS)

bench: $(VENV)/has-test $(NUMQI)/has-numqi $(RELEASED)/has-release
	NUMQI_PYTHON=$(NUMQI)/bin/python RELEASE_PATH=$(RELEASED) $(BIN)/python -m benchmarks $(ARGS)

# The tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: $(OLDEST)/has-test
	$(OLDEST)/bin/python -m pytest -n 2 --dist loadfile -m "not browser" $(ARGS)

$(VENV)/has-%: pyproject.toml | $(VENV)/ready
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".[$*]"
	touch "$@"

node_modules/installed: package.json | $(VENV)/has-test
	$(NPM) install --no-package-lock --no-audit --no-fund
	touch "$@"

$(OLDEST)/has-test: pyproject.toml | $(OLDEST)/ready
	$(OLDEST)/bin/python -m pip install --disable-pip-version-check uv
	$(OLDEST)/bin/python -m uv pip install --resolution lowest-direct --upgrade -e ".[lab,app,dask]"
	$(OLDEST)/bin/python -m uv pip install -e ".[test]"
	$(OLDEST)/bin/python -m uv pip install --resolution lowest-direct --upgrade-package ipywidgets -e .
	touch "$@"

# numqi is only a peer to measure against, so it stays out of the project's own environment.
$(NUMQI)/has-numqi: | $(NUMQI)/ready
	$(NUMQI)/bin/python -m pip install --disable-pip-version-check torch==2.13.0 numqi==0.6.0
	touch "$@"

# The release runs on the same NumPy and SciPy, from a folder of its own.
$(RELEASED)/has-release: | $(VENV)/ready
	mkdir -p $(RELEASED)
	git archive --output $(RELEASED)/source.tar.gz $(RELEASE)
	$(BIN)/python -m pip install --disable-pip-version-check --no-deps --upgrade \
		--target $(RELEASED) $(RELEASED)/source.tar.gz
	touch "$@"

$(VENV)/ready $(OLDEST)/ready $(NUMQI)/ready:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"roofwidgets needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(@D)
	touch "$@"
