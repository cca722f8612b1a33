# Each target sets up .venv first. Choose the interpreter with `make test PYTHON=python3.12`,
# and pass options on with ARGS, as in `make benchmark ARGS="search --data FOLDER"`.
PYTHON ?= python3
VENV ?= .venv
OLDEST = $(VENV)/oldest
RUN = $(VENV)/bin/python -m

.PHONY: demo test oldest lint benchmark fuzz kernels
.SECONDARY:

demo: $(VENV)/has-package
	$(RUN) tools.demo $(ARGS)

test: $(VENV)/has-dev
	$(RUN) pytest --numprocesses auto $(ARGS)

# The tests that meet each dependency, with the oldest versions that pyproject.toml allows.
oldest: $(OLDEST)/has-versions
	$(OLDEST)/bin/python -m pytest --numprocesses auto -m dependencies $(ARGS) \
		$$(grep -rl --include='test_*.py' 'mark.dependencies' tests)

lint: $(VENV)/has-dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(VENV)/bin/lint-imports --no-cache

benchmark: $(VENV)/has-benchmark
	$(RUN) tools.benchmark $(ARGS)

fuzz: $(VENV)/has-dev
	$(RUN) tools.fuzz $(ARGS)
	$(RUN) tools.fuzz_patterns $(ARGS)
	$(RUN) tools.fuzz_motifs $(ARGS)

kernels: $(VENV)/has-dev
	$(RUN) tools.kernels $(ARGS)

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "This needs Python 3.11 or newer. Name one with PYTHON=python3.11" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(OLDEST)/has-versions: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	$(PYTHON) tools/oldest.py > $(OLDEST)/versions.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--requirement $(OLDEST)/versions.txt openpyxl pytest pytest-xdist
	@touch $@

$(VENV)/has-%: pyproject.toml | $(VENV)/bin/pip
	$(RUN) pip install --quiet --disable-pip-version-check \
		--editable '.$(if $(filter package,$*),,[$*])'
	@touch $@
