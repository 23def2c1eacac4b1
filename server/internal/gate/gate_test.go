package gate

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"google.golang.org/grpc/metadata"
)

var tokens = map[string]string{"s3cret": "planning", "0ther": "research"}

func header(value string) metadata.MD { return metadata.Pairs("authorization", value) }

func TestTokens(t *testing.T) {
	g := New(tokens, 100, 100)
	for value, want := range map[string]string{
		"Bearer s3cret": "planning", "bearer 0ther": "research",
		"": "", "Bearer": "", "Bearer ": "", "s3cret": "", "Basic s3cret": "", "Bearer S3CRET": "", "Bearer planning": "",
	} {
		ctx, err := g.Enter(t.Context(), header(value))
		if want == "" && !errors.Is(err, ErrToken) || want != "" && (err != nil || From(ctx).Name != want) {
			t.Errorf("%q: got error %v, want caller %q", value, err, want)
		}
	}
}

func TestLimitsAreForEachCaller(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := New(tokens, 2, 3)
		ctx, cancel := context.WithCancel(t.Context())
		expect := func(token string, wants ...error) {
			t.Helper()
			for i, want := range wants {
				if _, err := g.Enter(ctx, header("Bearer "+token)); !errors.Is(err, want) {
					t.Fatalf("call %d: got %v, want %v", i, err, want)
				}
			}
		}
		expect("s3cret", nil, nil, ErrRate)
		expect("0ther", nil)
		time.Sleep(2 * time.Minute)
		expect("s3cret", nil, ErrCalls)
		cancel()
		time.Sleep(2 * time.Minute)
		expect("s3cret", nil)
		if len(g.accounts) != 1 {
			t.Errorf("%d accounts are kept for one caller", len(g.accounts))
		}
	})
}
