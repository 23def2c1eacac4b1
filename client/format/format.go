// Package format reads problems from files.
package format

import (
	"io"

	"google.golang.org/protobuf/encoding/protojson"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// Read reads a problem in JSON.
func Read(r io.Reader) (*permoptv1.Problem, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	problem := &permoptv1.Problem{}
	return problem, protojson.Unmarshal(text, problem)
}
