# QGIS lives in the system's Python, so the venv is made from that one.
PYTHON ?= /usr/bin/python3
VENV ?= .venv
OUT ?= demo-output

BIN := $(abspath $(VENV))/bin
READY := $(VENV)/.installed

export QT_QPA_PLATFORM ?= offscreen
# Debian's pyproj does not find its data from inside a venv.
ifneq ($(wildcard /usr/share/proj/proj.db),)
export PROJ_DATA ?= /usr/share/proj
endif

.PHONY: demo test lint package model reference bench validate validate-extremes validate-exposure compare validate-records system clean

# -I keeps the checkout off sys.path, where our processing/ would hide QGIS's.
demo: $(READY)
	"$(BIN)/python" -I -m windhazard.windhazard_plugin.demo --output "$(OUT)" \
		$(if $(INPUT),--input "$(INPUT)") $(if $(STATIONS),--stations "$(STATIONS)") \
		$(if $(LANDCOVER),--landcover "$(LANDCOVER)") $(OPTIONS)

test: $(READY)
	"$(BIN)/pytest" $(ARGS)

# mypy needs the package under its real name, whatever the checkout is called.
lint: $(READY)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	link=$$(mktemp -d) && trap 'rm -r "$$link"' EXIT && ln -s "$(CURDIR)" "$$link/windhazard" && cd "$$link" && \
		"$(BIN)/mypy" --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" -p windhazard
	"$(BIN)/bandit" -q -r __init__.py algorithms processing windhazard_plugin

package: $(READY)
	"$(BIN)/python" -I tools/package.py dist
	"$(BIN)/python" -I -m build --wheel --outdir dist .
	rm -rf build

model: $(READY)
	"$(BIN)/python" -I tools/build_model.py resources/models

reference: $(READY)
	"$(BIN)/python" -I tools/build_reference.py docs/algorithms.md

bench: $(READY)
	"$(BIN)/python" -I benchmarks/speed.py
	"$(BIN)/python" -I benchmarks/roughness.py --qgis
	"$(BIN)/python" -I benchmarks/exposuremap.py

validate: $(READY)
	"$(BIN)/python" -I benchmarks/validate.py

validate-extremes: $(READY)
	"$(BIN)/python" -I benchmarks/intervals.py

validate-exposure: $(READY)
	"$(BIN)/python" -I benchmarks/exposure.py "$(WINDHAZARD_DATA)"

compare: $(READY)
	"$(BIN)/python" -I benchmarks/compare.py "$(WINDHAZARD_DATA)"

validate-records: $(READY)
	"$(BIN)/python" -I benchmarks/records.py "$(WINDHAZARD_DATA)"

system:
	@sh tools/install-system.sh

$(READY): pyproject.toml | system
	$(PYTHON) -I -m venv --system-site-packages "$(VENV)"
	"$(BIN)/pip" install --quiet --editable ".[dev]"
	touch "$@"

clean:
	rm -rf "$(VENV)" build dist demo-output *.egg-info .mypy_cache .ruff_cache .pytest_cache .hypothesis
