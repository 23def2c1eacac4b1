package jobs

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
)

// A key names a job. Both parts are hexadecimal, so no caller's text reaches a subject.
type key struct{ owner, id string }

var everyJob = key{"*", "*"}

const nameLength = 24

// digest names the texts, with 96 bits.
func digest(texts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", texts))
	return hex.EncodeToString(sum[:nameLength/2])
}

func randomName() string { return digest(rand.Text()) }

func keyOf(caller, id string) (key, error) {
	if len(id) != nameLength || strings.Trim(id, "0123456789abcdef") != "" {
		return key{}, ErrNotFound
	}
	return key{digest(caller), id}, nil
}

// keyIn returns the key in a subject of either stream.
func keyIn(subject string) key {
	tokens := append(strings.Split(subject, "."), "", "")
	return key{tokens[2], tokens[3]}
}

const jobPrefix = "permopt.job."

func (k key) subject(part string) string { return jobPrefix + k.owner + "." + k.id + "." + part }

// records matches the spec and the log, but no blob.
func (k key) records() string { return k.subject("*") }

// news is where NATS announces each entry once it is stored.
func (k key) news() string { return "permopt.news." + k.owner + "." + k.id }

// The versions of the records. A release leaves alone a job of a later one than it knows, so each job
// is stored in the oldest that can hold it.
const (
	firstFormat = 1
	// This adds spec.Spread and spec.Needs. Raise it for any other change that older releases must not
	// read; a new field of a request needs none.
	format = 2
)

// A record is a stored message: one line of JSON, then a protobuf message unless that is in a blob.
// The spec has the request, and an entry of the log may have an event.
type record struct {
	Format int       `json:"format"`
	Nonce  string    `json:"nonce"` // by which a writer knows its own record when the answer was lost
	Spec   *spec     `json:"spec,omitempty"`
	State  state     `json:"state"`
	Size   int       `json:"size,omitempty"` // of the protobuf message
	Blob   string    `json:"blob,omitempty"`
	Ahead  []stretch `json:"ahead,omitempty"` // only in a checkpoint: see [attempt.recall]

	inline   []byte
	revision uint64 // its place in the stream
}

// A spec is what never changes about a job.
type spec struct {
	Created time.Time         `json:"created"`
	Task    string            `json:"task"`
	Name    string            `json:"name,omitempty"`
	Labels  map[string]string `json:"labels,omitempty"`
	Digest  string            `json:"digest"`          // of the request and the labels
	Sense   float64           `json:"sense,omitempty"` // 1 to minimise, −1 to maximise; 0 without a single objective
	Trace   map[string]string `json:"trace,omitempty"` // of the call that created it
	Caller  string            `json:"caller,omitempty"`
	Place   uint64            `json:"place,omitempty"` // the revision of its place in the line
	Spread  int32             `json:"spread,omitempty"`
	Needs   []string          `json:"needs,omitempty"` // what a worker must know to run it: see [wire.Needs]
}

// understood fails with ErrNewerFormat if the request uses what this release does not know.
func (s *spec) understood() error {
	for _, need := range s.Needs {
		if !wire.Knows(need) {
			return fmt.Errorf("%w (it uses %.100q)", ErrNewerFormat, need)
		}
	}
	return nil
}

func (s *spec) format() int {
	if s.Spread > 1 || len(s.Needs) > 0 {
		return format
	}
	return firstFormat
}

// A state is all that a worker needs to take a job over.
type state struct {
	Phase    permoptv1.JobState `json:"phase"`
	Origin   uint64             `json:"origin,omitempty"` // the spec's revision: a deleted job's id can come back
	Holder   string             `json:"holder,omitempty"` // the running attempt
	Attempts int32              `json:"attempts,omitempty"`
	Losses   int                `json:"losses,omitempty"` // attempts that ended without a word
	Started  time.Time          `json:"started,omitzero"`
	Finished time.Time          `json:"finished,omitzero"`
	Sequence uint64             `json:"sequence,omitempty"` // of the latest event
	Bytes    int64              `json:"bytes,omitempty"`    // of all events
	// Lineage names the attempt with which the final solutions last began. A worker of the first format
	// always begins them again, and drops this field.
	Lineage string `json:"lineage,omitempty"`
	Workers int32  `json:"workers,omitempty"` // of a spread job, the most at once; 0 until it could be split
	summary
}

func (s state) started() bool { return s.Attempts > 0 || s.finished() }

func (s state) finished() bool { return !s.Finished.IsZero() }

func (r *record) encode() ([]byte, error) {
	line, err := json.Marshal(r)
	return append(append(line, '\n'), r.inline...), err
}

func decode(data []byte, revision uint64) (*record, error) {
	line, inline, _ := bytes.Cut(data, []byte{'\n'})
	r := &record{inline: inline, revision: revision}
	err := json.Unmarshal(line, r)
	switch {
	case r.Format > format:
		return nil, fmt.Errorf("%w (format %d)", ErrNewerFormat, r.Format)
	case err != nil || r.Format < firstFormat:
		return nil, unreadable(revision)
	case r.Spec != nil:
		r.State.Origin = revision
	}
	return r, nil
}
