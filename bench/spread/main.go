// Spread measures a job on two one-thread workers against one, and prints a Markdown table. It needs
// two idle cores. It also replays the times of the search's subtrees to simulate more workers.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"
	"time"
)

func main() {
	binary := flag.String("permopt", "", "the binary to measure (default: build it)")
	length := flag.Duration("length", 30*time.Second, "about how long each search should take on one worker")
	only := flag.String("only", "", "measure only the searches whose name has this `text`")
	flag.Parse()
	if *length <= 0 {
		log.Fatal("give a length above 0")
	}
	if err := run(context.Background(), *binary, *length, *only); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, binary string, length time.Duration, only string) error {
	s, err := startService(ctx, binary)
	if err != nil {
		return err
	}
	defer s.stop()
	fmt.Println("| search | one worker | two workers | speed-up | their nodes, to one's | simulated speed-up of 2 | of 16 | of 256 |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	for _, f := range families {
		if !strings.Contains(f.name, only) {
			continue
		}
		row, err := measure(ctx, s, f, length)
		if err != nil {
			return fmt.Errorf("%s: %w", f.name, err)
		}
		fmt.Println(row)
	}
	return nil
}

func measure(ctx context.Context, s *service, f family, length time.Duration) (row string, err error) {
	found, recorded, err := f.find(ctx, length)
	if err != nil {
		return "", err
	}
	one, err := s.run(ctx, found.message(), 1)
	if err != nil {
		return "", err
	}
	two, err := s.run(ctx, found.message(), 2)
	if err != nil {
		return "", err
	}
	if one.answer != two.answer {
		return "", fmt.Errorf("one worker says %s, and two say %s", one.answer, two.answer)
	}
	row = fmt.Sprintf("| %s, n = %d | %.1f s | %.1f s | %.2f | %.2f |", f.name, found.size,
		one.time.Seconds(), two.time.Seconds(), one.time.Seconds()/two.time.Seconds(), float64(two.nodes)/float64(one.nodes))
	recorded.scaleTo(one.time) // recording slows the search
	for _, workers := range []int{2, 16, 256} {
		row += fmt.Sprintf(" %.1f |", one.time.Seconds()/simulate(recorded, workers).Seconds())
	}
	return row, nil
}
