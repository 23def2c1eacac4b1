package privatecmd

import (
	"encoding/json"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// firstEvent returns the error, if any, of a small solve.
func firstEvent(t *testing.T, address, token string) error {
	connection, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	domain := &permoptv1.Domain{Kind: &permoptv1.Domain_Booleans{Booleans: &permoptv1.Booleans{Size: 2}}}
	ctx := metadata.AppendToOutgoingContext(t.Context(), "authorization", "Bearer "+token)
	stream, err := permoptv1.NewSolverServiceClient(connection).Solve(ctx, &permoptv1.SolveRequest{Problem: &permoptv1.Problem{Domain: domain}})
	if err != nil {
		return err
	}
	_, err = stream.Recv()
	return err
}

func TestServesOnlyItsParentAndEndsWithIt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the folder and its mode are those of Unix")
	}
	for name, temporary := range map[string]string{"odd": "a b%?", "comma": "a,b", "long": strings.Repeat("long", 40)} {
		t.Run(name, func(t *testing.T) {
			parent, err := os.MkdirTemp("", temporary)
			if err != nil {
				t.Fatal(err)
			}
			defer os.RemoveAll(parent)
			t.Setenv("TMPDIR", parent)
			lifeline, held := io.Pipe()
			output, written := io.Pipe()
			ended := make(chan error, 1)
			go func() { ended <- serve(t.Context(), lifeline, written) }()
			var hello greeting
			if err := json.NewDecoder(output).Decode(&hello); err != nil {
				t.Fatal(err)
			}

			target, err := url.Parse(hello.Address)
			if err != nil || target.Scheme != "unix" || strings.Contains(hello.Address, ",") {
				t.Fatalf("the address is %q", hello.Address)
			}
			folder := filepath.Dir(target.Path)
			if info, err := os.Stat(folder); err != nil || info.Mode().Perm() != 0o700 {
				t.Errorf("the socket's folder: %v, %v", info, err)
			}
			if err := firstEvent(t, hello.Address, hello.Token); err != nil {
				t.Errorf("with the token: %v", err)
			}
			if err := firstEvent(t, hello.Address, "another"); status.Code(err) != codes.Unauthenticated {
				t.Errorf("with another token: %v", err)
			}

			held.Close()
			if err := <-ended; err != nil {
				t.Error(err)
			}
			if _, err := os.Stat(folder); !os.IsNotExist(err) {
				t.Errorf("the folder is left: %v", err)
			}
			if left, _ := os.ReadDir(parent); len(left) > 0 {
				t.Errorf("left in $TMPDIR: %v", left)
			}
		})
	}
}
