//go:build linux

package faults

import (
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"

	"github.com/permopt/permopt/server/internal/sample"
)

// runNATS runs the configuration in deploy, moved to loopback and to another folder.
func runNATS(args []string) {
	clients, routes, monitor, advertised, dir := args[0], args[1], args[2], args[3], args[4]
	options := sample.Must(natsserver.ProcessConfigFile("../../../deploy/nats.conf"))
	options.Host, options.Port = split(clients)
	options.Cluster.Host, options.Cluster.Port = split(routes)
	options.HTTPHost, options.HTTPPort = split(monitor)
	options.Cluster.Advertise, options.StoreDir = advertised, dir
	node := sample.Must(natsserver.NewServer(options))
	node.ConfigureLogger()
	node.Start()
	node.WaitForShutdown()
}

// A cluster is three NATS nodes and the servers that use them, with a proxy on every way between two.
type cluster struct {
	t        *testing.T
	nats     []*process
	monitors map[*process]string
	// For a NATS node, the ways to and from the others. For a server, its way to each NATS node.
	ways map[*process][]*proxy
}

func startCluster(t *testing.T) *cluster {
	c := &cluster{t: t, monitors: map[*process]string{}, ways: map[*process][]*proxy{}}
	routes := []string{freeAddress(), freeAddress(), freeAddress()}
	// Nodes tell each other their addresses, by which they would get around the proxies.
	deadEnd := startProxy(t, routes[0])
	deadEnd.cut.Store(true)
	ways := make([][]*proxy, len(routes))
	for from := range routes {
		var urls []string
		for to, route := range routes {
			if to != from {
				way := startProxy(t, route)
				ways[from], ways[to] = append(ways[from], way), append(ways[to], way)
				urls = append(urls, strconv.Quote("nats://route:password@"+way.address))
			}
		}
		env := []string{fmt.Sprint("NATS_NAME=nats-", from), "NATS_PASSWORD=password", "NATS_ROUTES=[" + strings.Join(urls, ",") + "]"}
		clients, monitor := freeAddress(), freeAddress()
		node := spawn(t, clients, env, os.Args[0], "nats", clients, routes[from], monitor, deadEnd.address, t.TempDir())
		c.nats, c.monitors[node] = append(c.nats, node), monitor
	}
	for i, node := range c.nats {
		c.ways[node] = ways[i]
	}
	return c
}

func (c *cluster) serve(flags ...string) *process {
	var ways []*proxy
	var urls []string
	for _, node := range c.nats {
		way := startProxy(c.t, node.address)
		ways, urls = append(ways, way), append(urls, "nats://permopt:password@"+way.address)
	}
	server := serve(c.t, append(flags, "--nats", strings.Join(urls, ","))...)
	c.ways[server] = ways
	return server
}

// serverOf returns the NATS node that a server is connected to.
func (c *cluster) serverOf(server *process) (node *process) {
	sample.Eventually(c.t, "it is connected", func() bool {
		for i, way := range c.ways[server] {
			if way.open.Load() > 0 {
				node = c.nats[i]
			}
		}
		return node != nil
	})
	return node
}

// isolate cuts a NATS node off from the other two but not from its clients, or a server from NATS.
func (c *cluster) isolate(p *process) (heal func()) {
	set := func(cut bool) {
		for _, way := range c.ways[p] {
			way.cut.Store(cut)
		}
	}
	set(true)
	return func() { set(false) }
}

var livenessPath = regexp.MustCompile(`livenessProbe:\s+httpGet: \{path: "?([^",]+)`)

// live asks a NATS node what the liveness probe in deploy asks.
func (c *cluster) live(node *process) bool {
	path := livenessPath.FindSubmatch(sample.Must(os.ReadFile("../../../deploy/kubernetes/nats.yaml")))[1]
	answer, err := (&http.Client{Timeout: 5 * time.Second}).Get("http://" + c.monitors[node] + string(path))
	if err != nil {
		return false
	}
	answer.Body.Close()
	return answer.StatusCode == http.StatusOK
}

var stopHook = regexp.MustCompile(`preStop:.*\s+exec:\s+command: \[/nats-server, --signal, (\w+)=1\]`)

// retire stops a NATS node as Kubernetes would with the files in deploy: the hook, SIGTERM, and a wait.
// The hook names the node as process 1, which it is only in its container.
func (c *cluster) retire(node *process) {
	hook := stopHook.FindSubmatch(sample.Must(os.ReadFile("../../../deploy/kubernetes/nats.yaml")))
	if hook == nil {
		c.t.Fatal("the NATS pod has no hook that signals its server")
	}
	from := len(node.log.String())
	if err := natsserver.ProcessSignal(natsserver.Command(hook[1]), strconv.Itoa(node.cmd.Process.Pid)); err != nil {
		c.t.Fatal(err)
	}
	sample.Eventually(c.t, "it is a lame duck", func() bool { return strings.Contains(node.log.String()[from:], "Entering lame duck mode") })
	node.signal(syscall.SIGTERM)
	graceOver := time.AfterFunc(sample.Timeout, func() { _ = node.cmd.Process.Kill() })
	defer graceOver.Stop()
	if err := node.cmd.Wait(); err != nil {
		c.t.Errorf("the lame duck did not end by itself: %v", err)
	}
}

// supervise does what Kubernetes would, only sooner: it restarts a NATS node that keeps failing its
// liveness probe. It returns once the node passes.
func (c *cluster) supervise(node *process, patience time.Duration) {
	deadline := time.Now().Add(patience)
	sample.Eventually(c.t, "the NATS node is live", func() bool {
		if c.live(node) {
			return true
		}
		if time.Now().After(deadline) {
			c.t.Log("the liveness probe restarts the node")
			node.kill()
			node.start()
			deadline = time.Now().Add(sample.Timeout / 2)
		}
		time.Sleep(200 * time.Millisecond)
		return false
	})
}
