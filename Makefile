PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: demo test lint plugin

demo: $(VENV)/.runs
	mkdir -p demo
	"$(BIN)/fieldroute" plan examples/farm.geojson --width 6 --radius 6 --machines examples/machines.csv \
		-o demo/plan.gpkg -o demo/route.geojson -o demo/plan.png -o demo/report.html
	@echo "The results are in $(CURDIR)/demo. Open report.html in a browser, or plan.gpkg in QGIS."

test: lint
	"$(BIN)/python" -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

# The QGIS plugin repository blocks an upload on any of Bandit's findings in what the zip holds.
# QGIS loads the checkout as a package named fieldroute, so mypy has to see the plugin under that name.
lint: $(VENV)/.tests
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/bandit" --quiet --recursive __init__.py plugin.py processing arp_core
	"$(BIN)/mypy" arp_core benchmarks tools
	folder=$$(mktemp -d) && ln -s "$(CURDIR)" "$$folder/fieldroute" && \
		(cd "$$folder" && "$(BIN)/mypy" --config-file fieldroute/pyproject.toml --follow-imports=silent \
			-m fieldroute -m fieldroute.plugin -p fieldroute.processing); \
		status=$$?; rm -r "$$folder"; exit $$status

plugin:
	$(PYTHON) tools/build_plugin.py

$(VENV)/.runs: pyproject.toml
	$(PYTHON) -m venv "$(VENV)"
	"$(BIN)/python" -m pip install --quiet --editable .
	touch $@

$(VENV)/.tests: $(VENV)/.runs
	"$(BIN)/python" -m pip install --quiet --editable ".[test]"
	touch $@
