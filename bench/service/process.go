package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/permopt/permopt/client"
)

// A service is a running server, with a client for it.
type service struct {
	*client.Client
	Address, Metrics string // from the server's log
	cmd              *exec.Cmd
	dir              string
}

func startService(ctx context.Context, binary string) (s *service, err error) {
	dir, err := os.MkdirTemp("", "permopt-bench")
	if err != nil {
		return nil, err
	}
	s = &service{dir: dir}
	if err := s.start(ctx, binary); err != nil {
		s.stop()
		return nil, err
	}
	return s, nil
}

func (s *service) start(ctx context.Context, binary string) error {
	if binary == "" {
		binary = filepath.Join(s.dir, "permopt")
		if out, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/permopt/permopt/cmd/permopt").CombinedOutput(); err != nil {
			return fmt.Errorf("build permopt: %w\n%s", err, out)
		}
	}
	s.cmd = exec.CommandContext(ctx, binary, "serve", "--listen", "127.0.0.1:0", "--metrics-listen", "127.0.0.1:0",
		"--data", filepath.Join(s.dir, "data"), "--max-rate", "none")
	log, err := s.cmd.StderrPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		return err
	}
	for lines := bufio.NewScanner(log); s.Address == ""; {
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), s) != nil {
			return fmt.Errorf("the server did not start: %s", lines.Text())
		}
	}
	go io.Copy(io.Discard, log) //nolint:errcheck // ends with the server
	s.Client, err = client.Dial(s.Address)
	return err
}

func (s *service) stop() {
	if s.Client != nil {
		s.Close()
	}
	if s.cmd != nil && s.cmd.Process != nil {
		_ = s.cmd.Process.Kill() // its store is thrown away, so nothing needs a drain
		_ = s.cmd.Wait()
	}
	os.RemoveAll(s.dir)
}

// megabytes returns the server's resident memory.
func (s *service) megabytes() (float64, error) {
	page, err := http.Get("http://" + s.Metrics + "/metrics")
	if err != nil {
		return 0, err
	}
	defer page.Body.Close()
	for lines := bufio.NewScanner(page.Body); lines.Scan(); {
		if value, ok := strings.CutPrefix(lines.Text(), "process_resident_memory_bytes "); ok {
			bytes, err := strconv.ParseFloat(value, 64)
			return bytes / 1e6, err
		}
	}
	return 0, errors.New("the server does not report its memory")
}
