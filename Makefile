PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

# Keep compiled bytecode. Without it, each process that a test starts compiles the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-interop test-fuxa test-plc test-upgrade test-systemd bench lint docs plc-files lock clean

install: $(READY)

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --require-hashes -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@touch $@

demo: $(READY)
	@$(BIN)/rgv demo

test: $(READY)
	$(BIN)/pytest -q -n 3 --dist loadgroup

# Tests today's code against each earlier release. It needs a git clone with the full history.
test-upgrade: $(READY)
	$(BIN)/pytest -q -n 2 --dist loadfile tests/release/upgrade

# Tests against peers that share no code with the controller: node-opcua and Chromium.
test-interop: $(READY) tests/interop/node_modules/.package-lock.json
	@tests/interop/need-chromium.sh
	$(BIN)/pytest -q tests/interop

tests/interop/node_modules/.package-lock.json: tests/interop/package-lock.json
	@command -v npm >/dev/null || { echo "Node.js 20 or later, with npm, is needed" >&2; exit 1; }
	cd tests/interop && npm ci --ignore-scripts --no-audit --no-fund

# Runs the operator screen in real FUXA, and works it from Chromium.
IN_FUXA := tests/fuxa/in_fuxa
test-fuxa: $(READY) tests/interop/node_modules/.package-lock.json $(IN_FUXA)/node_modules/.built
	@tests/interop/need-chromium.sh
	$(BIN)/pytest -q --timeout 900 $(IN_FUXA)

$(IN_FUXA)/node_modules/.built: $(IN_FUXA)/package-lock.json
	$(IN_FUXA)/install.sh
	@touch $@

# Runs the units under a real systemd, in an emulated machine. It needs root, and takes minutes.
test-systemd: $(READY)
	$(BIN)/pytest -v -x -s --timeout 3600 tests/systemd/under_systemd.py

# Compiles the PLC's function block, and runs it. It needs matiec's iec2c and a C compiler.
test-plc: $(READY)
	$(BIN)/pytest -q -n 2 tests/plc_block/compiled

# Measures speed and energy against their targets. Run it on an idle machine.
bench: $(READY)
	@missed=0; for run in planners energy "endurance restart" "endurance memory" \
		"dispatch --clients 0" dispatch "dispatch --request-ms 200 --speed 10 --tasks 40" \
		dispatch_rows bulk_submit history "flight_record size" \
		calibration metered_saving; do \
		$(BIN)/python -m tests.benchmarks.$$run || missed=1; \
	done; exit $$missed

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/python -m tests.docs.tables

# Run it after changing a .st file in config/plc.
plc-files: $(READY)
	$(BIN)/python -m tests.plc_block.generator.generate

# Needs uv on the PATH. Run it after changing the dependencies in pyproject.toml.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--generate-hashes --no-header --quiet --output-file requirements.lock

clean:
	rm -rf $(VENV)
