# Three NATS nodes, one API node and two workers on one machine. See docs/operations.md.
#
#   NATS_PASSWORD=n$(openssl rand -hex 16) PERMOPT_TOKENS=me=$(openssl rand -hex 16) docker compose up --build
name: permopt

x-nats: &nats
  image: nats:2.15
  command: [--config, /etc/nats/nats.conf]
  restart: unless-stopped

x-nats-environment: &nats-environment
  NATS_PASSWORD: ${NATS_PASSWORD:?letters and digits, a letter first}
  NATS_ROUTES: >-
    ["nats://route:${NATS_PASSWORD}@nats-0:6222",
    "nats://route:${NATS_PASSWORD}@nats-1:6222",
    "nats://route:${NATS_PASSWORD}@nats-2:6222"]

x-permopt: &permopt
  build: ..
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  mem_limit: 4g
  stop_grace_period: 30s
  depends_on: [nats-0, nats-1, nats-2]

x-permopt-environment: &permopt-environment
  PERMOPT_NATS: >-
    nats://permopt:${NATS_PASSWORD}@nats-0,
    nats://permopt:${NATS_PASSWORD}@nats-1,
    nats://permopt:${NATS_PASSWORD}@nats-2
  PERMOPT_WORKERS: "2"
  PERMOPT_MAX_MEMORY: 1GiB
  GOMEMLIMIT: 3500MiB

services:
  api:
    <<: *permopt
    environment:
      <<: *permopt-environment
      PERMOPT_ROLE: api
      PERMOPT_TOKENS: ${PERMOPT_TOKENS:?one or more name=token, with commas}
      PERMOPT_HTTP_HOSTS: api # for other containers; localhost is always allowed
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:8080:8080
      - 127.0.0.1:9090:9090

  worker:
    <<: *permopt
    environment:
      <<: *permopt-environment
      PERMOPT_ROLE: worker
    deploy:
      replicas: 2

  nats-0:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-0}
    volumes: [./nats.conf:/etc/nats/nats.conf:ro, nats-0:/data]

  nats-1:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-1}
    volumes: [./nats.conf:/etc/nats/nats.conf:ro, nats-1:/data]

  nats-2:
    <<: *nats
    environment: {<<: *nats-environment, NATS_NAME: nats-2}
    volumes: [./nats.conf:/etc/nats/nats.conf:ro, nats-2:/data]

volumes:
  nats-0:
  nats-1:
  nats-2:
