package format

import (
	"bytes"
	"encoding/json"
	"io"

	"google.golang.org/protobuf/encoding/protojson"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// WriteJSON writes a problem file, with a line for each field, objective and constraint.
// The same problem always gives the same bytes.
func WriteJSON(w io.Writer, problem *permoptv1.Problem) error {
	loose, err := protojson.Marshal(problem)
	if err != nil {
		return err
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, loose); err != nil {
		return err
	}
	_, err = w.Write(breakLines(compact.String()))
	return err
}

// breakLines starts a line for each member of the outermost object and each object in its lists.
func breakLines(compact string) []byte {
	text, copied := make([]byte, 0, len(compact)+len(compact)/16), 0
	newLine := func(at int, indent string) {
		text = append(append(append(text, compact[copied:at]...), '\n'), indent...)
		copied = at
	}
	in := jsonScanner{source: &source{text: compact}}
	in.next()
	key := in.next()
	for ; key.kind != closing; key = in.next() {
		newLine(key.at, "  ")
		value := in.next()
		if value.kind != list {
			skip(&in, value)
			continue
		}
		item, broken := in.next(), false
		for ; item.kind != closing; item = in.next() {
			broken = item.kind == object
			if broken {
				newLine(item.at, "    ")
			}
			skip(&in, item)
		}
		if broken {
			newLine(item.at, "  ")
		}
	}
	newLine(key.at, "")
	return append(text, "}\n"...)
}
