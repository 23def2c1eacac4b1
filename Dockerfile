ARG BUILDER=golang:1.26
FROM ${BUILDER} AS build
ENV CGO_ENABLED=0
WORKDIR /src
COPY go.mod go.sum ./
COPY api api
COPY client client
COPY cmd cmd
COPY server server
COPY solver solver
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/permopt", "./cmd/permopt"]
WORKDIR /empty

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty /data
COPY --from=build /out/permopt /permopt
USER 65532:65532
# The server refuses to start on these addresses until it has tokens or client certificates,
# or PERMOPT_ALLOW_UNAUTHENTICATED=true.
ENV PERMOPT_LISTEN=:50051 PERMOPT_HTTP_LISTEN=:8080 PERMOPT_METRICS_LISTEN=:9090 PERMOPT_DATA=/data
VOLUME /data
EXPOSE 50051 8080 9090
# The metrics port answers health checks without TLS, whatever the main port demands.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["/permopt", "health", "--server", "127.0.0.1:9090"]
ENTRYPOINT ["/permopt"]
CMD ["serve"]
