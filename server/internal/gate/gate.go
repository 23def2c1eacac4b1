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
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
)

// Why a call is turned away.
var (
	ErrToken = errors.New("the call needs a valid bearer token")
	ErrGuess = errors.New("too many calls a second without a valid token")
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
	names       atomic.Pointer[tokenNames]
	rate, calls int

	mu       sync.Mutex
	accounts map[string]*account
	tidied   time.Time
}

// tokenNames goes by the digest of a token, so that timing tells nothing of it.
type tokenNames map[[sha256.Size]byte]string

type account struct {
	limiter *rate.Limiter
	open    int
}

// New returns a gate that knows the names for these tokens, or lets anyone in if there are none.
// Each caller may make that many calls a second, and have that many open.
func New(tokens map[string]string, rate, calls int) *Gate {
	g := &Gate{rate: rate, calls: calls, accounts: map[string]*account{}}
	g.SetTokens(tokens)
	return g
}

// SetTokens replaces the tokens for the calls to come.
func (g *Gate) SetTokens(tokens map[string]string) {
	names := tokenNames{}
	for token, name := range tokens {
		names[sha256.Sum256([]byte(token))] = name
	}
	g.names.Store(&names)
}

// Enter admits a call, and returns its context with the caller. The call is open until ctx ends.
func (g *Gate) Enter(ctx context.Context, header metadata.MD) (context.Context, error) {
	caller, err := g.identify(ctx, header)
	if err == nil {
		return g.admit(ctx, caller)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	if !g.account(stranger(ctx).Account, now).limiter.AllowN(now, 1) {
		return nil, fmt.Errorf("%w: the limit for one host is %d", ErrGuess, g.rate)
	}
	return nil, err
}

// EnterAsStranger admits a call that needs no token.
func (g *Gate) EnterAsStranger(ctx context.Context) (context.Context, error) {
	return g.admit(ctx, stranger(ctx))
}

// stranger has an account for its host that no name can share.
func stranger(ctx context.Context) Caller { return Caller{Account: "\x00" + Host(ctx)} }

// Host returns the host that a call comes from, if that is known.
func Host(ctx context.Context) string {
	from, ok := peer.FromContext(ctx)
	if !ok {
		return ""
	}
	host, _, _ := net.SplitHostPort(from.Addr.String())
	return host
}

func (g *Gate) admit(ctx context.Context, caller Caller) (context.Context, error) {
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
	if names := *g.names.Load(); len(names) > 0 {
		scheme, token, _ := strings.Cut(strings.Join(header.Get("authorization"), ","), " ")
		name, known := names[sha256.Sum256([]byte(token))]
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
	return Caller{Account: Host(ctx)}, nil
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
