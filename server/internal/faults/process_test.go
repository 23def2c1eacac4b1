//go:build linux

package faults

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

var faults = flag.Int("faults", 0, "how many faults each campaign draws at random; 0 for a short, fixed list")

var binary string

// TestMain builds permopt. Run with the argument "nats", the test binary is a NATS node instead.
func TestMain(m *testing.M) {
	flag.Parse()
	if flag.Arg(0) == "nats" {
		runNATS(flag.Args()[1:])
		return
	}
	if testing.Short() {
		return
	}
	dir := sample.Must(os.MkdirTemp("", "permopt-faults"))
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "permopt")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "../../../cmd/permopt").CombinedOutput(); err != nil {
		log.Panicf("%v\n%s", err, out)
	}
	m.Run()
}

func split(address string) (string, int) {
	host, port, _ := net.SplitHostPort(address)
	return host, sample.Must(strconv.Atoi(port))
}

// freeAddress returns an address to listen on. Where all of 127/8 is loopback it has a host of its
// own, so that nothing else takes the port while its process is dead.
func freeAddress() string {
	listener, err := net.Listen("tcp", fmt.Sprintf("127.77.%d.%d:0", rand.N(256), 1+rand.N(254)))
	if err != nil {
		listener = sample.Must(net.Listen("tcp", "127.0.0.1:0"))
	}
	defer listener.Close()
	return listener.Addr().String()
}

// A process can be killed and started again. Its log is shown if the test fails.
type process struct {
	t         *testing.T
	address   string
	args, env []string
	log       sample.Log // not a file, which a full disk would cut off
	cmd       *exec.Cmd
}

func spawn(t *testing.T, address string, env []string, args ...string) *process {
	p := &process{t: t, address: address, args: args, env: env}
	p.start()
	t.Cleanup(func() {
		p.kill()
		if text := p.log.String(); t.Failed() {
			t.Logf("%q:\n%s", args[1:], text[max(0, len(text)-4000):])
		}
	})
	return p
}

func (p *process) start() {
	p.cmd = exec.Command(p.args[0], p.args[1:]...)
	p.cmd.Env, p.cmd.Stderr = append([]string{"GOMAXPROCS=2"}, p.env...), &p.log
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} // should the test time out
	if err := p.cmd.Start(); err != nil {
		p.t.Fatal(err)
	}
}

func (p *process) signal(signal syscall.Signal) {
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.t.Errorf("%q: %v", p.args[1:], err)
	}
}

// kill also fails the test if the process has died by itself.
func (p *process) kill() {
	if p.cmd.ProcessState != nil {
		return
	}
	p.signal(syscall.SIGKILL)
	if err := p.cmd.Wait(); p.cmd.ProcessState.Exited() {
		p.t.Errorf("%q ended by itself: %v", p.args[1:], err)
	}
}

// fillDisk makes every write to a file fail, until the returned function is called. The error is not
// that of a full disk, but EFBIG: a small file system of the test's own would need privileges.
func (p *process) fillDisk() (free func()) {
	limit := func(bytes uint64) {
		if err := unix.Prlimit(p.cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil); err != nil {
			p.t.Error(err)
		}
	}
	limit(0)
	return func() { limit(unix.RLIM_INFINITY) }
}

// serve starts permopt with a short lease. Its jobs may lose any number of workers.
func serve(t *testing.T, flags ...string) *process {
	address := freeAddress()
	return spawn(t, address, []string{"PERMOPT_LEASE=1s", "PERMOPT_MAX_ATTEMPTS=none", "PERMOPT_MAX_STORE=1GB"},
		append([]string{binary, "serve", "--listen", address}, flags...)...)
}

func dial(t *testing.T, nodes ...*process) *client.Client {
	var addresses []string
	for _, node := range nodes {
		addresses = append(addresses, node.address)
	}
	c := sample.Must(client.Dial(strings.Join(addresses, ","), client.WithPatience(2*sample.Timeout)))
	t.Cleanup(func() { c.Close() })
	return c
}

// awaitJobs waits until the server says that its store takes writes, or that it does not.
func (p *process) awaitJobs(up bool) {
	p.t.Helper()
	c := sample.Must(client.Dial(p.address))
	defer c.Close()
	sample.Eventually(p.t, fmt.Sprint("jobs being up is ", up), func() bool {
		ctx, cancel := context.WithTimeout(p.t.Context(), 5*time.Second)
		defer cancel()
		answer, err := grpc_health_v1.NewHealthClient(c.Conn()).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: "permopt.v1.JobService"})
		time.Sleep(50 * time.Millisecond)
		return err == nil && (answer.GetStatus() == grpc_health_v1.HealthCheckResponse_SERVING) == up
	})
}
