PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test system-packages lint flash firmware bench abuse clean

demo: $(VENV)/.plain
	@mkdir -p build
	$(BIN)/picoreed demo --output build/demo.wav

test: $(VENV)/.test $(if $(CI),system-packages)
	$(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=loadfile --no-loadscope-reorder

# For the tests of live playing and of the editor, on Debian, as root. Without these they skip, or under CI they fail.
system-packages:
	command -v jackd && command -v pulseaudio && command -v chromium || { apt-get update -qq && \
		DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends jackd2 pulseaudio chromium; }

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

flash: $(VENV)/.plain
	$(if $(BOARD),,$(error say which board, as in: make flash BOARD=pico-pwm; they are in boards/))
	$(BIN)/picoreed flash --board "$(BOARD)" $(if $(PORT),--port "$(PORT)")

# The files that go on the board, with the translated sources and the assembler listing to read.
firmware: $(VENV)/.plain
	$(BIN)/picoreed build --board "$(or $(BOARD),pico-pwm)" --files build/firmware

bench: $(VENV)/.test
	$(BIN)/python -m picoreed_tools.bench build/bench.json

# With the long forms of the tests, which `make test` runs briefly or skips.
abuse: $(VENV)/.fuzz
	PICOREED_LONG=1 $(BIN)/pytest --numprocesses=auto --dist=loadfile --no-loadscope-reorder

clean:
	rm -rf build $(VENV)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "picoreed needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.plain: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.test $(VENV)/.fuzz: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
