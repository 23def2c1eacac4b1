// Service measures a permopt server over loopback, and prints a Markdown table.
// The server is a process of its own with its default settings, but for the limit on the rate.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"runtime"
	"time"
)

func main() {
	binary := flag.String("permopt", "", "the binary to measure (default: build it)")
	requests := flag.Int("requests", 100_000, "tiny Solve calls for the rate and the memory")
	callers := flag.Int("callers", 16, "concurrent callers for those")
	watchers := flag.Int("watchers", 1000, "watchers of one job")
	listing := flag.Duration("listing", 5*time.Second, "how long to stream the enumeration")
	flag.Parse()
	if *requests < samples || *callers < 1 || *watchers < 1 || *listing <= 0 {
		log.Fatalf("give at least %d requests, one caller, one watcher and some time", samples)
	}
	err := run(*binary,
		func(ctx context.Context, s *service) ([]row, error) { return latency(ctx, s, "a tiny `Solve`") },
		func(ctx context.Context, s *service) ([]row, error) { return throughput(ctx, s, *requests, *callers) },
		func(ctx context.Context, s *service) ([]row, error) { return watching(ctx, s, *watchers) },
		func(ctx context.Context, s *service) ([]row, error) { return enumeration(ctx, s, *listing) },
	)
	if err != nil {
		log.Fatal(err)
	}
}

type row struct{ what, value string }

func run(binary string, measures ...func(context.Context, *service) ([]row, error)) error {
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Minute)
	defer cancel()
	s, err := startService(ctx, binary)
	if err != nil {
		return err
	}
	defer s.stop()
	fmt.Printf("| measure (%d cores for server and client) | result |\n|---|---|\n", runtime.NumCPU())
	for _, measure := range measures {
		rows, err := measure(ctx, s)
		if err != nil {
			return err
		}
		for _, r := range rows {
			fmt.Printf("| %s | %s |\n", r.what, r.value)
		}
	}
	return nil
}
