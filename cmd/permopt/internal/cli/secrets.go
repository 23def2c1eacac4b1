package cli

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxSecretBytes keeps a wrong path, such as a device, from being read without end.
const maxSecretBytes = 1 << 20

// ReadSecret returns the text of a small file, decoded as its byte order mark says if it has one.
func ReadSecret(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", inputError{err}
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxSecretBytes+1))
	if len(data) > maxSecretBytes {
		err = fmt.Errorf("%s passes the limit of %d bytes", path, maxSecretBytes)
	}
	if err != nil {
		return "", inputError{err}
	}
	text, _, err := transform.String(unicode.BOMOverride(transform.Nop), string(data))
	return text, err
}

// ParseTokens adds entries of the form name=token, one a line or between commas, to the names by
// token. A line that starts with # is a comment. No error quotes the text.
func ParseTokens(text string, names map[string]string) error {
	found := false
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || strings.HasPrefix(line, "#") {
			continue
		}
		for entry := range strings.SplitSeq(line, ",") {
			name, token, _ := strings.Cut(entry, "=")
			name, token = strings.TrimSpace(name), strings.TrimSpace(token)
			switch earlier, taken := names[token]; {
			case name == "" || strings.Trim(token, "=") == "": // or a bare token in base64 would pass as a name
				return fmt.Errorf("line %d: write name=token", i+1)
			case !validToken(token):
				return fmt.Errorf("line %d: %w", i+1, errTokenText)
			case taken && earlier != name:
				return fmt.Errorf("line %d: the token already has another name", i+1)
			}
			names[token], found = name, true
		}
	}
	if !found {
		return errors.New("no token: write name=token, one a line")
	}
	return nil
}

var errTokenText = errors.New("a token is printable ASCII without spaces")

func validToken(token string) bool {
	return token != "" && !strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' })
}

// TLSFiles are the PEM files of one end of a connection: whom it trusts, and who it is.
type TLSFiles struct {
	Authority, Certificate, Key string
}

// Given reports whether any of the files is named.
func (f TLSFiles) Given() bool { return f != TLSFiles{} }

// ClientConfig trusts the authority, or without one the system's.
func (f TLSFiles) ClientConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if (f.Certificate == "") != (f.Key == "") {
		return nil, Usagef("a certificate and its key go together")
	}
	if f.Certificate != "" {
		pair, err := tls.LoadX509KeyPair(f.Certificate, f.Key)
		if err != nil {
			return nil, inputError{fmt.Errorf("certificate %s: %w", f.Certificate, err)}
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if f.Authority != "" {
		text, err := ReadSecret(f.Authority)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM([]byte(text)) {
			return nil, inputError{fmt.Errorf("%s holds no certificate in PEM", f.Authority)}
		}
	}
	return config, nil
}

// ServerConfig demands a certificate of each client if there is an authority.
func (f TLSFiles) ServerConfig() (*tls.Config, error) {
	if f.Certificate == "" {
		return nil, Usagef("TLS needs --tls-cert and --tls-key")
	}
	config, err := f.ClientConfig()
	if err == nil && config.RootCAs != nil {
		config.ClientCAs, config.ClientAuth, config.RootCAs = config.RootCAs, tls.RequireAndVerifyClientCert, nil
	}
	return config, err
}
