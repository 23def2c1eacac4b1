# Tools are pinned in .ci/tools/go.mod and built into .tools on first use.
TOOLS := $(CURDIR)/.tools
export PATH := $(TOOLS):$(PATH)

.PHONY: build test test-go race lint lint-go lint-api generate check-generated breaking

build: ## the permopt binary
	CGO_ENABLED=0 go build -trimpath -o permopt ./cmd/permopt

test: test-go ## all tests

test-go:
	go test ./...

race: ## the short tests under the race detector
	go test -race -short ./...

lint: lint-go lint-api ## linters and type checkers

lint-go: $(TOOLS)/buf
	go vet ./...
	golangci-lint run

lint-api: $(TOOLS)/buf
	buf lint
	buf format --diff --exit-code

generate: $(TOOLS)/buf ## code from the .proto files
	buf generate --template api/buf.gen.yaml

check-generated: generate
	git diff --exit-code -- '*.pb.go' '*_pb2*'
	test -z "$$(git ls-files --others --exclude-standard -- '*.pb.go' '*_pb2*')"

RELEASE ?= main
breaking: $(TOOLS)/buf ## refuse API changes that break the git ref RELEASE
	buf breaking --against '.git#ref=$(RELEASE)'

# The message generator comes from the product's own module, so that it matches the runtime.
$(TOOLS)/buf: .ci/tools/go.mod
	cd .ci/tools && GOBIN=$(TOOLS) go install tool
	GOBIN=$(TOOLS) go install google.golang.org/protobuf/cmd/protoc-gen-go
	touch $@
