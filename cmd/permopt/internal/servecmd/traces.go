package servecmd

import (
	"context"
	"log/slog"
	"net/url"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"

	"github.com/permopt/permopt/cmd/permopt/internal/cli"
)

// startTraces exports spans to a collector. The standard OTEL_ variables set the sampling, the
// headers and the service's name. Flush sends what is left.
func startTraces(ctx context.Context, endpoint string, log *slog.Logger, version string) (provider *trace.TracerProvider, flush func(), err error) {
	if u, err := url.Parse(endpoint); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, nil, cli.Usagef("--otlp-endpoint takes a URL such as http://localhost:4317")
	}
	exporter, err := otlptracegrpc.New(ctx, otlptracegrpc.WithEndpointURL(endpoint))
	if err != nil {
		return nil, nil, err
	}
	about, err := resource.New(ctx, resource.WithAttributes(
		attribute.String("service.name", "permopt"), attribute.String("service.version", version),
	), resource.WithFromEnv())
	if err != nil {
		return nil, nil, err
	}
	report := func(err error) { log.Warn("traces were lost", "error", err) }
	otel.SetErrorHandler(otel.ErrorHandlerFunc(report))
	provider = trace.NewTracerProvider(trace.WithBatcher(exporter), trace.WithResource(about))
	return provider, func() {
		ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			report(err)
		}
	}, nil
}
