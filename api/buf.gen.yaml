version: v2
plugins:
  - local: protoc-gen-go
    out: api
    opt: paths=source_relative
  - local: protoc-gen-go-grpc
    out: api
    opt: paths=source_relative
  - local: protoc-gen-grpc-gateway
    out: server/internal/gateway/routes
    opt: [grpc_api_configuration=api/http.yaml, standalone=true, module=github.com/permopt/permopt/api/permopt/v1]
  - local: protoc-gen-openapiv2
    out: server/internal/gateway
    strategy: all
    opt:
      - grpc_api_configuration=api/http.yaml
      - openapi_configuration=api/openapi.yaml
      - allow_merge=true
      - merge_file_name=permopt
      - openapi_naming_strategy=simple
      - simple_operation_ids=true
