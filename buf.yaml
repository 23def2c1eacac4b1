version: v2
modules:
  - path: api
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # Solve and WatchJob stream the same Event, and the job calls return the same Job.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
