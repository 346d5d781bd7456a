PYTHON ?= python3
VENV := $(CURDIR)/.venv/bin
BUF := go tool -modfile=tools/go.mod buf
GOLANGCI := go tool -modfile=tools/lint/go.mod golangci-lint
GENERATED := gen internal/kernel clients/python/src/screend/v1 clients/python/src/screend/local clients/r/inst
R_READY := Rscript -e 'find.package(c("RProtoBuf", "curl", "Matrix", "processx", "testthat", "withr", "jsonlite", "survival", "generics", "Biobase", "SummarizedExperiment"))' >/dev/null 2>&1

.PHONY: build test test-go test-python test-r r-package race cross lint breaking generate check-generated bench

build:
	CGO_ENABLED=0 go build -o bin/ ./cmd/...

test: test-go test-python test-r

test-go:
	CGO_ENABLED=0 go test ./...

test-python: build .venv/ready
	SCREEND_BINARY=$(CURDIR)/bin/screend SCREENCTL_BINARY=$(CURDIR)/bin/screenctl $(VENV)/pytest clients/python

test-r: build
	@if $(R_READY); then SCREEND_TEST_BIN=$(CURDIR)/bin sh clients/r/check.sh test && $(MAKE) r-package; \
	else echo "The R client was NOT tested: R or a package that it needs is absent (see docs/r.md)."; test -z "$(CI)"; fi

# A binary package for this platform, with the server inside.
r-package:
	sh clients/r/check.sh package bin

race:
	go test -race ./internal/job ./internal/server ./internal/server/store ./internal/client ./internal/format/spool ./internal/wire

cross:
	for target in linux/arm64 darwin/arm64 windows/amd64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} go build ./cmd/... || exit 1; done

lint: .venv/ready breaking
	CGO_ENABLED=0 go vet ./...
	CGO_ENABLED=0 $(GOLANGCI) run
	cd internal/kernel/asmgen && "$$(cd $(CURDIR) && go tool -modfile=tools/lint/go.mod -n golangci-lint)" run
	$(BUF) lint
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	cd clients/python && $(VENV)/mypy
	sh clients/r/check.sh lint

# The API keeps its names as well as its bytes. Stored state need only keep its bytes.
breaking:
	$(BUF) breaking --against proto/release-0.1.0.binpb
	$(BUF) breaking --against proto/release-0.1.0.binpb --config '{"version": "v2", "modules": [{"path": "proto"}], "breaking": {"use": ["WIRE"]}}'

generate: .venv/ready
	$(BUF) generate
	go generate ./...
	$(VENV)/python clients/python/generate.py
	cp proto/screend/v1/screend.proto proto/screend/local/v1/local.proto clients/r/inst/

check-generated: generate
	@test -z "$$(git status --porcelain -- $(GENERATED) '*.s')" || \
		{ git status --short; echo "Generated code is stale: run make generate and commit the result."; exit 1; }

bench: build .venv/ready
	CGO_ENABLED=0 go build -o bin/ ./bench/grpcload
	$(VENV)/python bench/run.py $(ROWS)

.venv/ready: clients/python/pyproject.toml
	$(PYTHON) -m venv .venv
	$(VENV)/pip install --quiet --editable 'clients/python[dev]'
	touch $@
