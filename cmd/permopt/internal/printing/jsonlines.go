package printing

import (
	"bytes"
	"encoding/json"
	"io"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// jsonLines prints each event as one line of protobuf JSON.
func jsonLines(w io.Writer) Sink {
	var line []byte
	return func(event *permoptv1.Event) (err error) {
		if line, err = appendEvent(line[:0], event); err != nil {
			return err
		}
		line = append(line, '\n')
		_, err = w.Write(line)
		return err
	}
}

// appendEvent appends the JSON of an event. Solutions come by the million, and protojson's
// reflection would take longer than finding them, so they are written here.
func appendEvent(line []byte, event *permoptv1.Event) ([]byte, error) {
	solutions := event.GetSolutions()
	if len(solutions.GetItems()) == 0 {
		return AppendProtoJSON(line, event)
	}
	line, err := AppendProtoJSON(line, &permoptv1.Event{
		Sequence: event.GetSequence(),
		Elapsed:  event.GetElapsed(),
		Kind:     &permoptv1.Event_Solutions{Solutions: &permoptv1.Solutions{}},
	})
	if err != nil {
		return nil, err
	}
	line = append(bytes.TrimSuffix(line, []byte("}}")), `"items":[`...)
	for i, solution := range solutions.GetItems() {
		if i > 0 {
			line = append(line, ',')
		}
		line = layout.AppendNumbers(append(line, `{"point":[`...), solution.GetPoint())
		if objectives := solution.GetObjectives(); len(objectives) > 0 {
			line = layout.AppendNumbers(append(line, `],"objectives":[`...), objectives)
		}
		line = append(line, "]}"...)
	}
	line = append(line, ']')
	if solutions.GetFinal() {
		line = append(line, `,"final":true`...)
	}
	return append(line, "}}"...), nil
}

// AppendProtoJSON leaves out the spaces that protojson adds at random.
func AppendProtoJSON(line []byte, message proto.Message) ([]byte, error) {
	text, err := protojson.Marshal(message)
	if err != nil {
		return nil, err
	}
	buffer := bytes.NewBuffer(line)
	err = json.Compact(buffer, text)
	return buffer.Bytes(), err
}
