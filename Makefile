# Tools are pinned in .ci/tools/go.mod and built into .tools on first use.
TOOLS := $(CURDIR)/.tools
export PATH := $(TOOLS):$(PATH)
# So are Python's, in .ci/tools/requirements.txt and bench/requirements.txt.
PYTHON ?= python3
DEV := $(TOOLS)/python/bin
PEERS := $(TOOLS)/peers/bin

.PHONY: build test test-go test-python race lint lint-go lint-api lint-python
.PHONY: generate check-generated breaking bench differential hunt dist

build: ## the permopt binary
	CGO_ENABLED=0 go build -trimpath -o permopt ./cmd/permopt

test: test-go test-python ## all tests

test-go:
	go test ./...

# A test that hangs ends the run after three minutes, with the stack of every thread.
test-python: build $(DEV)/ready
	PYTHONPATH=client/python/src:. $(DEV)/pytest -q -o faulthandler_timeout=180 -o faulthandler_exit_on_timeout=true \
		client/python/tests bench/tests

.PHONY: test-deploy
test-deploy: ## load the Compose and Kubernetes files strictly
	go test -C deploy/check .

.PHONY: test-browser
test-browser: build ## the page, in headless Chromium; ARGS="-screenshots $PWD" saves pictures of it
	go test -C server/internal/gateway/browser -count=1 . -args $(ARGS)

race: ## the short tests under the race detector
	go test -race -short ./...

lint: lint-go lint-api lint-python ## linters and type checkers

lint-go: $(TOOLS)/buf
	go vet ./...
	golangci-lint run

lint-api: $(TOOLS)/buf
	buf lint
	buf format --diff --exit-code

lint-python: $(DEV)/ready
	$(DEV)/ruff check
	$(DEV)/ruff format --check
	$(DEV)/mypy
	$(DEV)/mypy .ci/guard.py client/python/hatch_build.py

generate: $(TOOLS)/buf $(DEV)/ready ## code from the .proto files
	buf generate --template api/buf.gen.yaml
	$(DEV)/python -m grpc_tools.protoc -Iapi --python_out=client/python/src --pyi_out=client/python/src api/permopt/v1/*.proto

check-generated: generate
	git diff --exit-code -- '*.pb.go' '*.pb.gw.go' '*.swagger.json' '*_pb2*'
	test -z "$$(git ls-files --others --exclude-standard -- '*.pb.go' '*.pb.gw.go' '*.swagger.json' '*_pb2*')"

RELEASE ?= $(shell cat .ci/release)
breaking: build $(TOOLS)/buf $(DEV)/ready ## refuse whatever breaks the release that .ci/release names
	$(DEV)/python .ci/guard.py $(RELEASE)

bench: build $(PEERS)/ready ## the benchmark, or only SUITES; rewrites the tables of docs/benchmarks.md
	$(PEERS)/python -m bench run $(SUITES) $(ARGS)
	$(PEERS)/python -m bench report

differential: build $(PEERS)/ready ## answers beside CP-SAT's, on medium problems
	$(PEERS)/python -m bench differential $(ARGS)

hunt: build $(PEERS)/ready ## small problems that CP-SAT settles at once and permopt does not
	$(PEERS)/python -m bench hunt $(ARGS)

dist: $(DEV)/ready ## release archives and wheels, in dist/
	PYTHON=$(DEV)/python bash .ci/dist

$(DEV)/ready: .ci/tools/requirements.txt
$(PEERS)/ready: bench/requirements.txt
$(DEV)/ready $(PEERS)/ready:
	$(PYTHON) -m venv --clear $(dir $(@D))
	$(@D)/pip install --quiet --requirement $<
	touch $@

# The generators of messages and routes come from the product's own module, so that they match their runtimes.
$(TOOLS)/buf: .ci/tools/go.mod
	cd .ci/tools && GOBIN=$(TOOLS) go install tool
	GOBIN=$(TOOLS) go install google.golang.org/protobuf/cmd/protoc-gen-go
	GOBIN=$(TOOLS) go install $(addprefix github.com/grpc-ecosystem/grpc-gateway/v2/protoc-gen-,grpc-gateway openapiv2)
	touch $@
