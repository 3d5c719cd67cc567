PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

# Outside the checkout, since Wine's folder links to the whole disk.
WINDOWS ?= $(HOME)/.cache/fieldroute-tests/windows
WINDOWS_TESTS ?= tests/windows
QGIS_ENV ?= $(HOME)/.cache/fieldroute-tests/qgis-3.44

.PHONY: demo test test-windows test-qgis lint plugin

demo: $(VENV)/.runs
	mkdir -p demo
	"$(BIN)/fieldroute" plan examples/farm.geojson --width 6 --radius 6 --machines examples/machines.csv \
		-o demo/plan.gpkg -o demo/route.geojson -o demo/plan.png -o demo/report.html
	@echo "The results are in $(CURDIR)/demo. Open report.html in a browser, or plan.gpkg in QGIS."

test: lint
	"$(BIN)/python" -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

# Wine's Python cannot start on every kind of file as its output, so it gets a pipe. Its own C library lacks functions.
test-windows: SHELL := bash
test-windows: $(WINDOWS)/.runs
	set -o pipefail; LC_ALL=C.UTF-8 WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b" WINEPREFIX="$(abspath $(WINDOWS))/wine" \
		NUMBA_CACHE_DIR='C:\compiled' PYTHONPATH="Z:$(CURDIR)" \
		wine "$(WINDOWS)/python/python.exe" -m pytest --timeout=600 $(WINDOWS_TESTS) </dev/null 2>&1 | cat

# With PROJ's network on, as conda has it, QGIS would fetch grids that the tests expect it to lack.
test-qgis: $(VENV)/.tests $(QGIS_ENV)/.runs
	micromamba run --prefix "$(abspath $(QGIS_ENV))" env CI=true PROJ_NETWORK=OFF "$(BIN)/python" -m pytest tests/qgis_plugin

# The QGIS plugin repository blocks an upload on the findings of Bandit and of detect-secrets in what the zip holds.
# QGIS loads the checkout as a package named fieldroute, so mypy has to see the plugin under that name.
lint: $(VENV)/.tests
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/bandit" --quiet --recursive __init__.py plugin.py processing arp_core
	git ls-files -z '*.md' '*.toml' '*.txt' __init__.py plugin.py processing arp_core examples | xargs -0 "$(BIN)/detect-secrets-hook" --no-verify
	"$(BIN)/python" tools/check_qgis_names.py
	"$(BIN)/mypy" arp_core benchmarks tools
	folder=$$(mktemp -d) && ln -s "$(CURDIR)" "$$folder/fieldroute" && \
		(cd "$$folder" && "$(BIN)/mypy" --config-file fieldroute/pyproject.toml --follow-imports=silent \
			-m fieldroute -m fieldroute.plugin -p fieldroute.processing); \
		status=$$?; rm -r "$$folder"; exit $$status

plugin:
	$(PYTHON) tools/build_plugin.py

$(WINDOWS)/.runs: tools/windows_python.py pyproject.toml | $(VENV)/.tests
	WINEDEBUG=-all "$(BIN)/python" tools/windows_python.py "$(WINDOWS)"
	touch $@

$(QGIS_ENV)/.runs:
	micromamba create --yes --quiet --prefix "$(abspath $(QGIS_ENV))" --channel conda-forge qgis=3.44
	touch $@

$(VENV)/.runs: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable .
	touch $@

$(VENV)/.tests: $(VENV)/.runs
	"$(BIN)/python" -m pip install --quiet --editable ".[test]"
	touch $@
