# make build            bin/seisbayes
# make demo             invert a small synthetic line into demo/
# make test             every test
# make test-short       the quick tests
# make race             every test under the race detector, which takes about five times as long
# make compat           fail if an exported name, a command or a flag of the last release is lost or changed
# make record-release   make the commit that RELEASE names the one that compat compares with
# make interop          the tests in which h5py, xarray, ncdump and segyio read our files
# make slurm            the tests of submit, against a private Slurm that is installed and started for them
# make browser          the tests of the report, in a headless Chromium that is installed for them
# make dist             a Debian package and an archive, in dist/
# make dist-test        install those, and by go install, and run the demo with each
# make lint             gofmt, go vet and golangci-lint
# make generate         rewrite the generated assembly
# make reference        rewrite docs/reference.md from the commands' help
# make check-generated  fail if the generated assembly is out of date
# make bench            every benchmark, or those that match BENCH
# make papers           rerun the papers' experiments, or the one that PAPER names; MARMOUSI names that model's file
# make fuzz             every fuzz target, each for FUZZTIME
#
# PKGS narrows test, test-short, race, interop, lint, bench and fuzz to some packages:
#     make lint PKGS="./segy/... ./well/..."
# The first lint builds the pinned linter, which takes minutes. It can then be run directly:
#     bin/tools/golangci-lint run ./segy/...

GO       ?= go
PKGS     ?= ./...
BENCH    ?= .
FUZZTIME ?= 10s

# Property tests draw the same cases on every run and leave no files behind.
export RAPID_SEED       ?= 1
export RAPID_NOFAILFILE ?= true

LINTER    := $(CURDIR)/bin/tools/golangci-lint
APIDIFF   := $(CURDIR)/bin/tools/apidiff
COMPAT    := GO="$(GO)" bash internal/tools/compat.sh
INSTALL   := sh internal/tools/install-packages.sh
GENERATOR := internal/vec/gen
GENERATED := internal/vec segy/internal/ibm invert/internal/reflectivity
IBM       := ../../../segy/internal/ibm
LAYERS    := ../../../invert/internal/reflectivity
GENERATE  := cd $(GENERATOR) && $(GO) run -trimpath . -pkg vec -out ../kernels_amd64.s -stubs ../kernels_amd64.go && \
	$(GO) run -trimpath ./ibm -pkg ibm -out $(IBM)/kernels_amd64.s -stubs $(IBM)/kernels_amd64.go && \
	$(GO) run -trimpath ./reflectivity -pkg reflectivity -out $(LAYERS)/kernels_amd64.s -stubs $(LAYERS)/kernels_amd64.go

.PHONY: build demo dist dist-test test test-short race compat record-release interop browser slurm lint generate reference check-generated bench papers fuzz hdf5 clean

build: hdf5
	$(GO) build -o bin/seisbayes ./cmd/seisbayes

demo: build
	bin/seisbayes demo -o demo --force

dist: hdf5
	GO="$(GO)" bash internal/tools/dist.sh

dist-test: dist
	GO="$(GO)" bash internal/tools/dist-test.sh

# go vet is part of lint.
test: hdf5
	$(GO) test -vet=off $(PKGS)

# By default the race detector sleeps for a second whenever a process ends.
# Leave every package instrumented: one that is not can lend the linker its copy of sync's generic code, and cause false reports.
race: hdf5
	GORACE=atexit_sleep_ms=0 $(GO) test -race -vet=off -timeout 30m $(PKGS)

test-short: hdf5
	$(GO) test -short -vet=off $(PKGS)

compat: build bin/tools/apidiff
	$(COMPAT) api "$(APIDIFF)"
	$(COMPAT) flags bin/seisbayes

record-release: hdf5 bin/tools/apidiff
	$(COMPAT) record "$(APIDIFF)" $(RELEASE)

# The readers are outside Go's test cache, so -count=1 makes the tests run each time.
interop: hdf5
	$(GO) test -count=1 -tags interop -run Interop $(PKGS)

browser: hdf5
	@command -v chromium chromium-browser google-chrome >/dev/null || $(INSTALL) browser
	$(GO) test -count=1 -tags browser -run InBrowser ./qc/... ./cmd/seisbayes

slurm: hdf5
	$(INSTALL) slurm
	bash internal/tools/with-slurm.sh $(GO) test -count=1 -tags slurm -parallel 8 -run OnSlurm ./cmd/seisbayes

lint: hdf5 bin/tools/golangci-lint
	@dirs=$$($(GO) list -e -tags interop,browser,slurm -f '{{.Dir}}' $(PKGS)) && files=$$(gofmt -l $$dirs) && \
		if [ -n "$$files" ]; then echo "gofmt -w would change:"; echo "$$files" | sort -u; exit 1; fi
	$(GO) vet -tags interop,browser,slurm $(PKGS)
	"$(LINTER)" run $(PKGS)
ifneq ($(filter ./... ./internal/... ./internal/vec/...,$(PKGS)),)
	GOARCH=arm64 $(GO) vet ./internal/vec
	cd $(GENERATOR) && $(GO) vet ./... && "$(LINTER)" run ./...
endif

bin/tools/golangci-lint: internal/tools/go.mod internal/tools/go.sum
	$(GO) build -C internal/tools -o "$(LINTER)" github.com/golangci/golangci-lint/v2/cmd/golangci-lint
	@touch $@

# It has a module of its own, since it needs a later golang.org/x/tools than the linter is built with.
bin/tools/apidiff: internal/tools/apidiff/go.mod internal/tools/apidiff/go.sum
	$(GO) build -C internal/tools/apidiff -o "$(APIDIFF)" golang.org/x/exp/cmd/apidiff
	@touch $@

generate:
	$(GENERATE)

reference: hdf5
	$(GO) test ./cmd/seisbayes -run '^TestReference' -update

# The generator writes its arguments into each file, so the fresh copies are made in a tree of the same shape.
check-generated:
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && \
	mkdir -p $(addprefix "$$fresh"/,$(GENERATED)) && cp -R $(GENERATOR) "$$fresh/$(GENERATOR)" && \
	(cd "$$fresh" && $(GENERATE)) && \
	for file in $(GENERATED:=/kernels_amd64.s) $(GENERATED:=/kernels_amd64.go); do \
		cmp $$file "$$fresh/$$file" || { echo "$$file is out of date: run make generate"; exit 1; }; \
	done && echo "generated code is current"

# One package at a time, so that benchmarks do not compete for cores.
bench: hdf5
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' $(PKGS)

papers: hdf5
	$(GO) run ./cmd/seisbayes/internal/papers $(PAPER)

# go test fuzzes one target of one package at a time.
fuzz: hdf5
	@set -e; packages=$$($(GO) list $(PKGS)); for package in $$packages; do \
		names=$$($(GO) test -list '^Fuzz' $$package); \
		for target in $$(echo "$$names" | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; \
		done; \
	done

# The HDF5 binding needs the C library, pkg-config to find it, and a C compiler.
hdf5:
	@{ pkg-config --exists hdf5 && command -v $$($(GO) env CC | cut -d' ' -f1); } >/dev/null 2>&1 || $(INSTALL) hdf5

clean:
	rm -rf bin demo dist
