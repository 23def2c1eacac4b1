package privatecmd

import (
	"errors"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// An endpoint is where the server listens.
type endpoint struct {
	listener net.Listener
	target   string // as gRPC names it
	folder   string // of a Unix socket, or empty
}

// listen prefers a Unix socket in a folder that only this user may enter. On Windows, where gRPC's
// clients cannot be counted on for those, and where no folder can be made, it takes a port of the
// loopback interface, and the token alone keeps other users out.
func listen() (*endpoint, error) {
	if runtime.GOOS != "windows" {
		// A socket's path has about 100 bytes, which $TMPDIR may use up.
		for _, parent := range []string{os.TempDir(), "/tmp"} {
			if socket, err := listenBelow(parent); err == nil {
				return socket, nil
			}
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	return &endpoint{listener: listener, target: listener.Addr().String()}, nil
}

func listenBelow(parent string) (*endpoint, error) {
	parent, err := filepath.Abs(parent)
	if err != nil {
		return nil, err
	}
	if strings.Contains(parent, ",") {
		return nil, errors.New("gRPC's clients split an address at its commas, even escaped ones")
	}
	folder, err := os.MkdirTemp(parent, "permopt-") // with mode 0700
	if err != nil {
		return nil, err
	}
	path := filepath.Join(folder, "socket")
	listener, err := net.Listen("unix", path)
	if err != nil {
		_ = os.Remove(folder)
		return nil, err
	}
	target := url.URL{Scheme: "unix", Path: path}
	return &endpoint{listener: listener, target: target.String(), folder: folder}, nil
}

func (e *endpoint) close() {
	_ = e.listener.Close()
	if e.folder != "" {
		_ = os.RemoveAll(e.folder)
	}
}
