BIN := .venv/bin
# Runtimes to leave out, as in `make run WITHOUT=wine`.
export WITHOUT

.PHONY: run install test lint tools bench screenshots check-deploy check-image check-install

run: install
	$(BIN)/eaas demo $(ARGS)

install:
	@sh deploy/install.sh run

tools:
	@sh deploy/install.sh test

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/biome ci --error-on-warnings
	node_modules/.bin/tsc
	node_modules/.bin/tsc -p emulators

# Compiled first, since tests start eaas hundreds of times and Python may be told to keep no cache.
test: tools
	$(BIN)/python -m compileall -q eaas
	sh tests/with-installed-copies.sh $(BIN)/pytest -n 3 --dist worksteal $(ARGS)

bench:
	@sh deploy/install.sh bench
	$(BIN)/python -m compileall -q eaas
	$(BIN)/python -m tests.benchmarks $(ARGS)

screenshots: tools
	$(BIN)/python -m tests.screenshots

check-deploy: tools
	sh tests/deploy/checks/validate.sh

# These two need root, and install into a bare Debian root under /var/tmp.
check-image: tools
	sh tests/deploy/checks/bare-root.sh image $(ARGS)

RELEASE := trixie
check-install:
	sh tests/deploy/checks/bare-root.sh install $(RELEASE) $(ARGS)
