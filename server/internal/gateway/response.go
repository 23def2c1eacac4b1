package gateway

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/protobuf/proto"
)

// A marshaler writes the JSON that the commands' --json writes, and leaves decoding to the body.
type marshaler struct{ runtime.JSONPb }

func (*marshaler) NewDecoder(r io.Reader) runtime.Decoder { return r.(*body) }

// Marshal ends a whole response with a line break. The routes add one to each line of a stream.
func (m *marshaler) Marshal(value any) ([]byte, error) {
	text, err := m.JSONPb.Marshal(value)
	if _, whole := value.(proto.Message); whole {
		text = append(text, '\n')
	}
	return text, err
}

// beginStream sends the headers of a stream at once: the first event of a queued job may take hours.
// The routes call it with no message before a stream, and then with each message.
func beginStream(_ context.Context, w http.ResponseWriter, message proto.Message) error {
	if message != nil {
		return nil
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	w.Header().Set("X-Accel-Buffering", "no") // asks nginx to pass on each line as it comes
	return http.NewResponseController(w).Flush()
}

// A timedWriter cuts off a caller that takes too long to send its body or to accept a write.
// The time between writes is not the caller's, and has no limit.
//
// It returns no errors. When a write fails net/http ends the request's context, and with it the call,
// whereas the routes would print the error outside the server's log.
type timedWriter struct {
	http.ResponseWriter
	control  *http.ResponseController
	patience time.Duration
	begun    bool // whether the status is sent
}

func newTimedWriter(w http.ResponseWriter, patience time.Duration) *timedWriter {
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Now().Add(patience))
	return &timedWriter{ResponseWriter: w, control: control, patience: patience}
}

// stopReading lifts the deadline for the body, which would otherwise end a long response.
func (w *timedWriter) stopReading() { _ = w.control.SetReadDeadline(time.Time{}) }

func (w *timedWriter) awaitCaller() { _ = w.control.SetWriteDeadline(time.Now().Add(w.patience)) }

func (w *timedWriter) awaitServer() { _ = w.control.SetWriteDeadline(time.Time{}) }

// WriteHeader drops the status that the routes give a stream which fails before its first event.
func (w *timedWriter) WriteHeader(code int) {
	if !w.begun {
		w.begun = true
		w.ResponseWriter.WriteHeader(code)
	}
}

func (w *timedWriter) Write(data []byte) (int, error) {
	w.begun = true
	w.awaitCaller()
	defer w.awaitServer()
	_, _ = w.ResponseWriter.Write(data)
	return len(data), nil
}

// FlushError is what [http.ResponseController.Flush] calls.
func (w *timedWriter) FlushError() error {
	w.begun = true
	w.awaitCaller()
	defer w.awaitServer()
	_ = w.control.Flush()
	return nil
}
