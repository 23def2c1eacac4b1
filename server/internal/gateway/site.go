package gateway

import (
	"mime"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
)

// A server on loopback needs no token, and a browser on the same machine will send it whatever a
// page on any site asks. The three checks in this file keep such pages out.

// checkHost stops DNS rebinding, in which another site points its own name at this server, so that
// the browser takes the two for one origin. No site can do that with an IP address or localhost.
// Over TLS the browser has already checked the name against the certificate.
func checkHost(r *http.Request, allowed []string) error {
	host := strings.TrimSuffix((&url.URL{Host: r.Host}).Hostname(), ".")
	_, notAddress := netip.ParseAddr(host)
	matches := func(name string) bool { return name == "*" || strings.EqualFold(name, host) }
	if r.TLS != nil || notAddress == nil || matches("localhost") || slices.ContainsFunc(allowed, matches) {
		return nil
	}
	return refuse(http.StatusForbidden, codes.PermissionDenied, "the server does not answer to the name %.100q: see --http-hosts", host)
}

// checkOrigin refuses what a browser sends for a page of another origin.
func checkOrigin(r *http.Request) error {
	// The standard check lets any GET through. Here even a GET uses up its caller's limits.
	asPost := *r
	asPost.Method = http.MethodPost
	var protection http.CrossOriginProtection
	if protection.Check(&asPost) != nil {
		return refuse(http.StatusForbidden, codes.PermissionDenied, "a page of another origin may not call this server")
	}
	return nil
}

// The media types of a body.
const (
	jsonType = "application/json"
	yamlType = "application/yaml"
)

// checkContentType returns the media type of the body. It takes none that a form can send: for any
// other a browser first asks the server's permission, which is never given.
func checkContentType(r *http.Request) (string, error) {
	header := r.Header.Get("Content-Type")
	if header == "" && r.ContentLength == 0 {
		return jsonType, nil
	}
	allowed := []string{jsonType}
	if takesFile(r) {
		allowed = append(allowed, yamlType)
	}
	mediaType, _, _ := mime.ParseMediaType(header) // empty if the header is malformed
	if !slices.Contains(allowed, mediaType) {
		return "", refuse(http.StatusUnsupportedMediaType, codes.InvalidArgument,
			"the Content-Type must be %s, not %.100q", strings.Join(allowed, " or "), header)
	}
	return mediaType, nil
}

// takesFile reports whether the route's body is a problem file, and not a whole request.
func takesFile(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/file") }
