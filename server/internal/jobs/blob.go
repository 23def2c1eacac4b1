package jobs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
)

// chunkBytes leaves room for a record's line within the 1 MiB that NATS allows by default.
const chunkBytes = 960 << 10

// pack returns a record for the data. Past inlineBytes it writes the data as a blob, which nobody
// reads until the record is stored, and which is purged with its job.
func (s *Store) pack(ctx context.Context, k key, data []byte, inlineBytes int) (*record, error) {
	r := &record{Format: firstFormat, Nonce: randomName(), Size: len(data)}
	if len(data) <= inlineBytes {
		r.inline = data
		return r, nil
	}
	r.Blob = r.Nonce
	for i, chunk := range slices.Collect(slices.Chunk(data, chunkBytes)) {
		subject := r.chunk(k, strconv.Itoa(i))
		if err := s.publishOnce(ctx, subject, chunk, subject); err != nil {
			s.discard(ctx, k, r)
			return nil, err
		}
	}
	return r, nil
}

func (r *record) chunk(k key, index string) string { return k.subject("blob." + r.Blob + "." + index) }

// discard frees the blob of a record that was certainly not stored.
func (s *Store) discard(ctx context.Context, k key, r *record) {
	if r.Blob == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), tryTimeout)
	defer cancel()
	if err := s.purge(ctx, s.jobs, jetstream.WithPurgeSubject(r.chunk(k, "*"))); err != nil {
		s.Log.Warn("left an unused blob behind", "job", k.id, "error", err)
	}
}

// unpack reads a record's protobuf message.
func (s *Store) unpack(ctx context.Context, k key, r *record, message proto.Message) error {
	data, err := s.content(ctx, k, r)
	if err == nil && proto.Unmarshal(data, message) != nil {
		return unreadable(r.revision)
	}
	return err
}

func unreadable(revision uint64) error {
	return fmt.Errorf("%w (record %d is unreadable)", ErrDamaged, revision)
}

// content reads the data that was packed.
func (s *Store) content(ctx context.Context, k key, r *record) ([]byte, error) {
	data := r.inline
	if r.Blob != "" {
		data = make([]byte, 0, r.Size)
	}
	for i := 0; r.Blob != "" && len(data) < r.Size; i++ {
		chunk, err := s.fetchSurely(ctx, r.chunk(k, strconv.Itoa(i)), 0)
		if errors.Is(err, ErrNotFound) {
			return nil, s.missing(ctx, k, r.State.Origin)
		} else if err != nil {
			return nil, err
		}
		data = append(data, chunk.Data...)
	}
	if len(data) != r.Size {
		return nil, unreadable(r.revision)
	}
	return data, nil
}
