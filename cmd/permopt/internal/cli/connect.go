package cli

import (
	"context"
	"strings"

	"github.com/spf13/pflag"

	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/client/local"
)

// DefaultAddress is where serve listens, and where the commands that need a server look for one.
const DefaultAddress = "127.0.0.1:50051"

// Connection holds the flags that say where the service is.
type Connection struct {
	Address          string // set before addFlags, it is the default
	token, tokenFile string
	secure           bool
	files            TLSFiles

	flags *pflag.FlagSet
}

// AddFlags adds the flags that name a server.
func (c *Connection) AddFlags(flags *pflag.FlagSet) {
	c.flags = pflag.NewFlagSet("", pflag.ContinueOnError)
	c.flags.SortFlags = false
	c.flags.StringVar(&c.Address, "server", c.Address, "`address` of a permopt service, or of several nodes with commas ($PERMOPT_SERVER)")
	c.flags.StringVar(&c.token, "token", "", "bearer token; safer in $PERMOPT_TOKEN")
	c.flags.StringVar(&c.tokenFile, "token-file", "", "`file` that holds the bearer token")
	c.flags.BoolVar(&c.secure, "tls", false, "connect with TLS; the next three imply it")
	c.flags.StringVar(&c.files.Authority, "tls-ca", "", "`file` of the authority that signed the server's certificate")
	c.flags.StringVar(&c.files.Certificate, "client-cert", "", "`file` of your certificate, for mutual TLS")
	c.flags.StringVar(&c.files.Key, "client-key", "", "`file` of its key")
	flags.AddFlagSet(c.flags)
}

// InProcess reports whether no server was named.
func (c *Connection) InProcess() bool { return c.Address == "" }

// Open returns a client and the function that releases it. Without an address the service runs in
// this process, and the end of ctx interrupts its searches.
func (c *Connection) Open(ctx context.Context, options ...client.Option) (*client.Client, func(), error) {
	if err := ApplyEnvironment(c.flags); err != nil {
		return nil, nil, err
	}
	if c.InProcess() {
		return local.Open(ctx)
	}
	credentials, err := c.credentials()
	if err != nil {
		return nil, nil, err
	}
	remote, err := client.Dial(c.Address, append(credentials, options...)...)
	if err != nil {
		return nil, nil, UsageError{err}
	}
	return remote, func() { remote.Close() }, nil
}

func (c *Connection) credentials() (options []client.Option, err error) {
	token := c.token
	if c.tokenFile != "" && !c.flags.Changed("token") {
		if token, err = ReadSecret(c.tokenFile); err != nil {
			return nil, err
		}
	}
	token = strings.TrimSpace(token)
	if token != "" || c.tokenFile != "" {
		if !validToken(token) {
			return nil, inputError{errTokenText}
		}
		options = append(options, client.WithToken(token))
	}
	if c.secure || c.files.Given() {
		config, err := c.files.ClientConfig()
		if err != nil {
			return nil, err
		}
		options = append(options, client.WithTLS(config))
	}
	return options, nil
}
