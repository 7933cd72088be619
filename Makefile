PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
SYSTEM_PACKAGES := libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
# The editable install links each file, so it is made again when a folder gains or loses one.
SOURCE_FILES = $(shell find *.py _released app core flows infra templates -type f -not -path '*/__pycache__/*' | sort | cksum | cut -d' ' -f1)
INSTALLED := .venv/installed-$(SOURCE_FILES)

.PHONY: install demo serve test quick lint bench lock

install: $(INSTALLED)

demo: $(INSTALLED)
	@$(BIN)/longcurve demo

serve: $(INSTALLED)
	@exec $(BIN)/longcurve serve

test: .venv/development .venv/seaweedfs .venv/verapdf .venv/prometheus
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

quick: .venv/development
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow"

lint: .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/development
	$(BIN)/python benchmarks/run.py $(ONLY)

lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --all-extras --universal --python-version 3.11 --no-header --no-annotate \
		--output-file requirements.lock pyproject.toml

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

$(INSTALLED): pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv --constraint requirements.lock --reinstall-package longcurve \
		--editable '.[postgres,dask]'
	@$(BIN)/python -m compileall -q build
	@.ci/apt-install $(SYSTEM_PACKAGES) 2>/dev/null || $(BIN)/python -c 'import weasyprint' >/dev/null 2>&1 || \
		echo "PDF reports need Pango. Run: sudo apt-get install $(SYSTEM_PACKAGES)   (on macOS: brew install pango)"
	@rm -f .venv/installed-* && touch $@

# The tests' S3 server, which Debian does not have. One that is on the PATH serves as well.
.venv/seaweedfs: | $(BIN)/uv
	@micromamba create --quiet --yes --prefix "$(CURDIR)/$@" --override-channels --channel conda-forge seaweedfs=4.18 || \
		command -v weed >/dev/null || echo "The S3 tests need SeaweedFS: install micromamba, or put weed on the PATH."

.venv/verapdf: | $(BIN)/uv
	@micromamba create --quiet --yes --prefix "$(CURDIR)/$@" --override-channels --channel conda-forge verapdf || \
		command -v verapdf >/dev/null || echo "The test of the PDFs needs veraPDF: install micromamba, or put verapdf on the PATH."

# Debian's package is unpacked for its promtool, since installing it would start a daemon.
.venv/prometheus: | $(BIN)/uv
	@(cd .venv && { apt-get download -qq prometheus || { apt-get update -qq && apt-get download -qq prometheus; }; } && \
		dpkg --extract prometheus_*.deb prometheus && rm prometheus_*.deb) || \
		command -v promtool >/dev/null || echo "The test of alerts.yaml needs promtool on the PATH."

.venv/development: $(INSTALLED)
	$(BIN)/uv pip install --quiet --compile-bytecode --python .venv --requirements requirements.lock
	@touch $@
