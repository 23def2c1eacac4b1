// Spread measures a job on two one-thread workers against one, and prints a Markdown table. It needs
// two idle cores, and takes about four minutes. It also replays the times of the search's subtrees
// to simulate more workers.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"
)

func main() {
	binary := flag.String("permopt", "", "the binary to measure (default: build it)")
	only := flag.String("only", "", "measure only the searches whose name has this `text`")
	flag.Parse()
	if err := run(context.Background(), *binary, *only); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, binary, only string) error {
	s, err := startService(ctx, binary)
	if err != nil {
		return err
	}
	defer s.stop()
	fmt.Println("| search | one worker | two workers | speed-up | their nodes, to one's | simulated speed-up of 2 | of 16 | of 256 |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	for _, in := range instances {
		if !strings.Contains(in.name, only) {
			continue
		}
		row, err := measure(ctx, s, in)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		fmt.Println(row)
	}
	return nil
}

func measure(ctx context.Context, s *service, in instance) (row string, err error) {
	recorded, err := record(ctx, in.request())
	if err != nil {
		return "", err
	}
	one, err := s.run(ctx, in.message(), 1)
	if err != nil {
		return "", err
	}
	two, err := s.run(ctx, in.message(), 2)
	if err != nil {
		return "", err
	}
	if one.answer != two.answer {
		return "", fmt.Errorf("one worker says %s, and two say %s", one.answer, two.answer)
	}
	row = fmt.Sprintf("| %s, n = %d | %.1f s | %.1f s | %.2f | %.2f |", in.name, in.size,
		one.time.Seconds(), two.time.Seconds(), one.time.Seconds()/two.time.Seconds(), float64(two.nodes)/float64(one.nodes))
	recorded.scaleTo(one.time) // recording slows the search
	for _, workers := range []int{2, 16, 256} {
		row += fmt.Sprintf(" %.1f |", one.time.Seconds()/simulate(recorded, workers).Seconds())
	}
	return row, nil
}
