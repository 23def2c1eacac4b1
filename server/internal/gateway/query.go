package gateway

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// checkQuery refuses the query parameters that the routes would drop in silence. A misspelt time
// limit must not mean no limit.
func checkQuery(r *http.Request, request protoreflect.MessageDescriptor) error {
	for _, name := range slices.Sorted(maps.Keys(r.URL.Query())) {
		if r.Method == http.MethodPost && !takesFile(r) {
			return status.Errorf(codes.InvalidArgument, "query parameter %.100q: this route takes none, only a body", name)
		}
		path, _, _ := strings.Cut(name, "[") // labels[team] is an entry of a map
		if !hasField(request, path) {
			return status.Errorf(codes.InvalidArgument, "query parameter %.100q: %s has no such field", name, request.Name())
		}
	}
	return nil
}

// hasField reports whether a path such as options.timeLimit names a field outside the problem.
func hasField(message protoreflect.MessageDescriptor, path string) bool {
	for step := range strings.SplitSeq(path, ".") {
		if message == nil || step == "problem" {
			return false
		}
		field := message.Fields().ByJSONName(step)
		if field == nil {
			field = message.Fields().ByTextName(step)
		}
		if field == nil {
			return false
		}
		message = field.Message()
	}
	return true
}
