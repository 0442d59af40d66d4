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

.PHONY: demo demo-italy test lint package model reference check-docs bench compare system clean
.PHONY: validate validate-extremes validate-exposure validate-records validate-maps validate-codes

# -I keeps the checkout off sys.path, where our processing/ would hide QGIS's.
demo: $(READY)
	"$(BIN)/python" -I -m windhazard.windhazard_plugin.demo --output "$(OUT)" \
		$(if $(INPUT),--input "$(INPUT)") $(if $(STATIONS),--stations "$(STATIONS)") \
		$(if $(LANDCOVER),--landcover "$(LANDCOVER)") $(OPTIONS)

demo-italy: $(READY)
	"$(BIN)/python" -I -m windhazard.windhazard_plugin.demo_italy --output "$(OUT)/italy" \
		$(if $(DEM),--dem "$(DEM)") $(OPTIONS)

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

check-docs: $(READY)
	"$(BIN)/python" -I tools/check_docs.py "$(WINDHAZARD_DATA)" $(PAGES)

BENCHMARKS ?= speed importing continent roughness exposuremap rasters assimilation background zones buildings report
bench: $(READY)
	@test -d "$(WINDHAZARD_DATA)" || { echo "Set WINDHAZARD_DATA to the real files (docs/development.md)."; exit 2; }
	"$(BIN)/pip" install --quiet --editable ".[bench]"
	for name in $(BENCHMARKS); do echo "== $$name" && "$(BIN)/python" -I "benchmarks/$$name.py" || exit; done

validate-maps: $(READY)
	"$(BIN)/python" -I benchmarks/altitudelaws.py

validate-codes: $(READY)
	"$(BIN)/python" -I benchmarks/codes.py "$(WINDHAZARD_DATA)"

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
