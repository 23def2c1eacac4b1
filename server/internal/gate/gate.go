// Package gate decides from a call's headers who is calling, and whether the call may begin.
package gate

import (
	"context"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"net"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
)

// Why a call is turned away.
var (
	ErrToken = errors.New("the call needs a valid bearer token")
	ErrRate  = errors.New("too many calls a second")
	ErrCalls = errors.New("too many open calls")
)

// A Caller is who makes a call.
type Caller struct {
	Name    string // from the token or the certificate; empty without either. It owns the jobs
	Account string // what limits are counted by: the name, or else the host
}

type callerKey struct{}

// From returns the caller of a call that has entered.
func From(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}

// A Gate admits calls.
type Gate struct {
	names       map[[sha256.Size]byte]string // by digest, so that timing tells nothing of a token
	rate, calls int

	mu       sync.Mutex
	accounts map[string]*account
	tidied   time.Time
}

type account struct {
	limiter *rate.Limiter
	open    int
}

// New returns a gate that knows the names for these tokens, or lets anyone in if there are none.
// Each caller may make that many calls a second, and have that many open.
func New(tokens map[string]string, rate, calls int) *Gate {
	g := &Gate{names: map[[sha256.Size]byte]string{}, rate: rate, calls: calls, accounts: map[string]*account{}}
	for token, name := range tokens {
		g.names[sha256.Sum256([]byte(token))] = name
	}
	return g
}

// Enter admits a call, and returns its context with the caller. The call is open until ctx ends.
func (g *Gate) Enter(ctx context.Context, header metadata.MD) (context.Context, error) {
	caller, err := g.identify(ctx, header)
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	a := g.account(caller.Account, now)
	if a.open >= g.calls {
		return nil, fmt.Errorf("%w: the limit for one caller is %d", ErrCalls, g.calls)
	}
	if !a.limiter.AllowN(now, 1) {
		return nil, fmt.Errorf("%w: the limit for one caller is %d", ErrRate, g.rate)
	}
	a.open++
	context.AfterFunc(ctx, func() {
		g.mu.Lock()
		defer g.mu.Unlock()
		a.open--
	})
	return context.WithValue(ctx, callerKey{}, caller), nil
}

func (g *Gate) identify(ctx context.Context, header metadata.MD) (Caller, error) {
	if len(g.names) > 0 {
		scheme, token, _ := strings.Cut(strings.Join(header.Get("authorization"), ","), " ")
		name, known := g.names[sha256.Sum256([]byte(token))]
		if !known || !strings.EqualFold(scheme, "bearer") {
			return Caller{}, ErrToken
		}
		return Caller{Name: name, Account: name}, nil
	}
	from, ok := peer.FromContext(ctx)
	if !ok {
		return Caller{}, nil
	}
	if secured, ok := from.AuthInfo.(credentials.TLSInfo); ok && len(secured.State.VerifiedChains) > 0 {
		name := certificateName(secured.State.VerifiedChains[0][0])
		return Caller{Name: name, Account: name}, nil
	}
	host, _, _ := net.SplitHostPort(from.Addr.String())
	return Caller{Account: host}, nil
}

// certificateName is the subject, or for a certificate without one its other names.
func certificateName(c *x509.Certificate) string {
	if subject := c.Subject.String(); subject != "" {
		return subject
	}
	return fmt.Sprint(c.URIs, c.DNSNames, c.EmailAddresses, c.IPAddresses)
}

// account returns a caller's account. Now and then it forgets those that are as good as new.
func (g *Gate) account(name string, now time.Time) *account {
	if now.Sub(g.tidied) > time.Minute {
		g.tidied = now
		maps.DeleteFunc(g.accounts, func(_ string, a *account) bool {
			return a.open == 0 && a.limiter.TokensAt(now) >= float64(g.rate)
		})
	}
	if g.accounts[name] == nil {
		g.accounts[name] = &account{limiter: rate.NewLimiter(rate.Limit(g.rate), g.rate)}
	}
	return g.accounts[name]
}
