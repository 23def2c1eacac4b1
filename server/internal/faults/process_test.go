//go:build unix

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

	natsserver "github.com/nats-io/nats-server/v2/server"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/server/internal/sample"
)

var kills = flag.Int("kills", 3, "how many processes each test under load kills")

var binary string

// TestMain builds permopt. Run with the argument "nats", the test binary is a NATS node instead.
func TestMain(m *testing.M) {
	flag.Parse()
	if flag.Arg(0) == "nats" {
		runNATS(flag.Arg(1), flag.Arg(2), flag.Arg(3))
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

// runNATS runs the configuration in deploy, moved to loopback and to another folder.
func runNATS(clients, routes, dir string) {
	options := sample.Must(natsserver.ProcessConfigFile("../../../deploy/nats.conf"))
	options.Host, options.Port = split(clients)
	options.Cluster.Host, options.Cluster.Port = split(routes)
	options.HTTPPort, options.StoreDir = 0, dir
	node := sample.Must(natsserver.NewServer(options))
	node.ConfigureLogger()
	node.Start()
	node.WaitForShutdown()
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
	log       *os.File
	cmd       *exec.Cmd
}

func spawn(t *testing.T, address string, env []string, args ...string) *process {
	p := &process{t: t, address: address, args: args, env: env, log: sample.Must(os.Create(filepath.Join(t.TempDir(), "log")))}
	p.start()
	t.Cleanup(func() {
		p.kill()
		p.log.Close()
		if text := p.output(); t.Failed() {
			t.Logf("%q:\n%s", args[1:], text[max(0, len(text)-4000):])
		}
	})
	return p
}

func (p *process) start() {
	p.cmd = exec.Command(p.args[0], p.args[1:]...)
	p.cmd.Env, p.cmd.Stderr = append([]string{"GOMAXPROCS=2"}, p.env...), p.log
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

func (p *process) output() string { return string(sample.Must(os.ReadFile(p.log.Name()))) }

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

func (p *process) awaitServing() {
	sample.Eventually(p.t, "the server is up", func() bool {
		c := sample.Must(client.Dial(p.address))
		defer c.Close()
		ctx, cancel := context.WithTimeout(p.t.Context(), 5*time.Second)
		defer cancel()
		_, err := grpc_health_v1.NewHealthClient(c.Conn()).Check(ctx, nil)
		return err == nil
	})
}

// startNATS starts the three nodes, and returns them with their URL.
func startNATS(t *testing.T) (nodes []*process, url string) {
	var clients, routes, urls, routeURLs []string
	for i := range 3 {
		clients, routes = append(clients, freeAddress()), append(routes, freeAddress())
		urls = append(urls, "nats://permopt:password@"+clients[i])
		routeURLs = append(routeURLs, strconv.Quote("nats://route:password@"+routes[i]))
	}
	for i := range 3 {
		env := []string{fmt.Sprint("NATS_NAME=nats-", i), "NATS_PASSWORD=password", "NATS_ROUTES=[" + strings.Join(routeURLs, ",") + "]"}
		nodes = append(nodes, spawn(t, clients[i], env, os.Args[0], "nats", clients[i], routes[i], t.TempDir()))
	}
	return nodes, strings.Join(urls, ",")
}
