# The HTTP routes of the RPCs. They are here, not in the .proto files, so that gRPC clients need no
# annotations to compile those. Fields that are in neither the path nor the body are query parameters.
type: google.api.Service
config_version: 3

http:
  rules:
    - selector: permopt.v1.SolverService.Solve
      post: /v1/solve
      body: "*"
      additional_bindings:
        - {post: /v1/solve/file, body: problem}
    - selector: permopt.v1.JobService.CreateJob
      post: /v1/jobs
      body: "*"
      additional_bindings:
        - {post: /v1/jobs/file, body: request.problem}
    - selector: permopt.v1.JobService.ListJobs
      get: /v1/jobs
    - selector: permopt.v1.JobService.GetJob
      get: /v1/jobs/{id}
    - selector: permopt.v1.JobService.WatchJob
      get: /v1/jobs/{id}/events
    - selector: permopt.v1.JobService.CancelJob
      post: /v1/jobs/{id}/cancel
    - selector: permopt.v1.JobService.DeleteJob
      delete: /v1/jobs/{id}
