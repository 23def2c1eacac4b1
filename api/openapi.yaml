# What the OpenAPI file says beyond the .proto files and http.yaml.
openapiOptions:
  file:
    - file: permopt/v1/event.proto # the first of the files that are merged
      option:
        info:
          title: permopt
          description: Exact optimisation over permutations. A stream is one line of JSON for each event.
          version: v1
        securityDefinitions:
          security:
            token:
              type: TYPE_API_KEY
              in: IN_HEADER
              name: Authorization
              description: '"Bearer " and a token, if the server has any.'
        security:
          - securityRequirement: {token: {}}
  method:
    - method: permopt.v1.SolverService.Solve
      option: {produces: [application/x-ndjson]}
    - method: permopt.v1.JobService.WatchJob
      option: {produces: [application/x-ndjson]}
