package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// refuse returns an error whose HTTP status says more than the usual one for its gRPC code.
func refuse(httpStatus int, code codes.Code, format string, args ...any) error {
	return &runtime.HTTPStatusError{HTTPStatus: httpStatus, Err: status.Errorf(code, format, args...)}
}

// writeError answers with the JSON of a google.rpc.Status.
func writeError(w http.ResponseWriter, err error) {
	httpStatus := runtime.HTTPStatusFromCode(status.Code(err))
	if refusal, ok := errors.AsType[*runtime.HTTPStatusError](err); ok {
		httpStatus, err = refusal.HTTPStatus, refusal.Err
	}
	if httpStatus == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	text, unfit := new(marshaler).Marshal(status.Convert(err).Proto())
	if unfit != nil { // the message quotes bytes of the request that are not UTF-8
		text, _ = new(marshaler).Marshal(status.Newf(status.Code(err), "%+q", status.Convert(err).Message()).Proto())
	}
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(httpStatus)
	_, _ = w.Write(text) // nobody is left to tell
}

func reportRoutingError(_ context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, r *http.Request, httpStatus int) {
	code := codes.NotFound
	if httpStatus == http.StatusMethodNotAllowed {
		code = codes.Unimplemented
	}
	writeError(w, refuse(httpStatus, code, "no route is %.20s %.100q: /openapi.json lists them", r.Method, r.URL.Path))
}

// reportCallError adds to the refusal of a problem file the place that it is about.
func reportCallError(ctx context.Context, _ *runtime.ServeMux, _ runtime.Marshaler, w http.ResponseWriter, _ *http.Request, err error) {
	content := callOf(ctx).body
	if content.fault != nil {
		writeError(w, content.fault)
		return
	}
	refusal := status.Convert(err)
	for _, detail := range refusal.Details() {
		bad, _ := detail.(*errdetails.BadRequest)
		if content.file != nil && len(bad.GetFieldViolations()) > 0 {
			line, column := content.file.Locate(bad.GetFieldViolations()[0].GetField())
			err = atPlace(refusal, line, column)
		}
	}
	writeError(w, err)
}

// atPlace names a place in the body, in the message for people and in a detail for programs.
// Line 0 is no place.
func atPlace(refusal *status.Status, line, column int) error {
	if line == 0 {
		return refusal.Err()
	}
	placed := refusal.Proto()
	placed.Message = fmt.Sprintf("line %d, column %d: %s", line, column, placed.GetMessage())
	// WithDetails fails only for the code OK.
	detailed, _ := status.FromProto(placed).WithDetails(&errdetails.ErrorInfo{
		Domain:   "permopt",
		Reason:   "BAD_FILE",
		Metadata: map[string]string{"line": strconv.Itoa(line), "column": strconv.Itoa(column)},
	})
	return detailed.Err()
}
