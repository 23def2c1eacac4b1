package gateway

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"unicode/utf8"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client/format"
)

// maxDepth is far beyond the nesting of any request, and far below what would strain the stack.
const maxDepth = 100

// A body is that of a request, read whole and within the limits, for the routes to decode.
type body struct {
	io.ReadCloser // empty: the routes hand the body to [marshaler.NewDecoder], and never read it
	text          []byte
	mediaType     string
	release       func() // gives back the memory that is counted for decoding; may be called again

	file  *format.File // if the body was a problem file
	fault error        // why decoding failed; the routes would keep only its text
}

func (g *gateway) readBody(ctx context.Context, w *timedWriter, r *http.Request, mediaType string) (*body, error) {
	limit := g.config.MessageBytes
	tooLarge := refuse(http.StatusRequestEntityTooLarge, codes.ResourceExhausted, "the body passes the server's limit of %d bytes", limit)
	if r.ContentLength > limit {
		return nil, tooLarge
	}
	text, err := io.ReadAll(io.LimitReader(r.Body, limit+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refuse(http.StatusRequestTimeout, codes.Unavailable, "the caller stopped sending")
	case err != nil:
		return nil, status.Errorf(codes.InvalidArgument, "reading the body: %v", err)
	case int64(len(text)) > limit:
		return nil, tooLarge
	}
	w.stopReading()

	cost := decodingCost(text, mediaType)
	if cost > g.config.ProblemBytes {
		return nil, status.Errorf(codes.InvalidArgument, "request: the problem passes the server's limit of %d bytes in memory", g.config.ProblemBytes)
	}
	release, err := g.config.Hold(ctx, cost)
	if err != nil {
		return nil, err
	}
	return &body{ReadCloser: http.NoBody, text: text, mediaType: mediaType, release: sync.OnceFunc(release)}, nil
}

// Decode fills a whole request, or the problem of one.
func (b *body) Decode(target any) error {
	switch target := target.(type) {
	case **permoptv1.Problem:
		b.file, b.fault = b.readFile()
		if b.fault == nil {
			*target = b.file.Problem
		}
	case proto.Message:
		b.fault = b.readRequest(target)
	default:
		b.fault = fmt.Errorf("no route decodes into %T", target)
	}
	b.text = nil
	return b.fault
}

func (b *body) readRequest(request proto.Message) error {
	if len(bytes.TrimSpace(b.text)) == 0 {
		return status.Error(codes.InvalidArgument, "the body is empty")
	}
	err := protojson.UnmarshalOptions{RecursionLimit: maxDepth}.Unmarshal(b.text, request)
	if err != nil {
		reason := strings.TrimSpace(strings.TrimPrefix(err.Error(), "proto:"))
		return status.Errorf(codes.InvalidArgument, "the body is not a %s: %.500s", proto.MessageName(request).Name(), reason)
	}
	return nil
}

// readFile reads the body as the commands read a file, but only as plain text: the cost of an
// archive is not known before it is unpacked. Of those that the reader knows, only bzip2 can be UTF-8.
func (b *body) readFile() (*format.File, error) {
	if !utf8.Valid(b.text) || bytes.HasPrefix(b.text, []byte("BZh")) {
		return nil, status.Error(codes.InvalidArgument, "the body must be text in UTF-8, and not compressed")
	}
	options := format.Options{Format: format.JSON}
	if b.mediaType == yamlType {
		options.Format = format.YAML
	}
	file, err := format.Read(bytes.NewReader(b.text), options)
	if fault, ok := errors.AsType[*format.Error](err); ok {
		return nil, atPlace(status.New(codes.InvalidArgument, fault.Reason), fault.Line, fault.Column)
	}
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	return file, nil
}
