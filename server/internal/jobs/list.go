package jobs

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"google.golang.org/protobuf/proto"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/wire"
)

const (
	defaultPage, maxPage = 50, 200
	maxScanned           = 500 // jobs that one page may look at, however few pass its filter
)

// List returns a page of the caller's jobs. Its token is a revision, so pages neither skip nor
// repeat a job while others come and go.
func (s *Store) List(ctx context.Context, caller string, r *permoptv1.ListJobsRequest) (*permoptv1.ListJobsResponse, error) {
	if r.GetPageSize() < 0 {
		return nil, wire.Refuse("pageSize", "%d is negative", r.GetPageSize())
	}
	from, err := strconv.ParseUint(cmp.Or(r.GetPageToken(), "1"), 10, 63)
	if err != nil || from == 0 {
		return nil, wire.Refuse("pageToken", "%.40q did not come from ListJobs", r.GetPageToken())
	}
	owner := digest(caller)
	if r.GetAllCallers() {
		if !slices.Contains(s.Admins, caller) {
			return nil, ErrNotAdmin
		}
		owner = "*"
	}
	ctx, cancel := bounded(ctx)
	defer cancel()
	info, err := s.inspect(ctx, s.jobs, "")
	if err != nil {
		return nil, err
	}
	size := int(min(cmp.Or(r.GetPageSize(), defaultPage), maxPage))
	page, bytes := &permoptv1.ListJobsResponse{}, 0
	for scanned := 0; ; scanned++ {
		message, err := s.nextSpec(ctx, owner, from, info)
		if errors.Is(err, ErrNotFound) {
			return page, nil
		} else if err != nil {
			return nil, err
		}
		if len(page.Jobs) == size || scanned == maxScanned || bytes > maxMessage/2 {
			page.NextPageToken = strconv.FormatUint(message.Sequence, 10)
			return page, nil
		}
		from = message.Sequence + 1
		out, err := s.listed(ctx, keyIn(message.Subject), message.Data, message.Sequence, r)
		switch {
		case errors.Is(err, ErrNewerFormat), errors.Is(err, ErrDamaged):
			s.Log.WarnContext(ctx, "left a job out of a list", "job", keyIn(message.Subject).id, "error", err)
		case err != nil && !errors.Is(err, ErrNotFound):
			return nil, err
		case err == nil:
			page.Jobs, bytes = append(page.Jobs, out), bytes+proto.Size(out)
		}
	}
}

// listed returns the job of a stored spec in short, or ErrNotFound if the filter rejects it.
func (s *Store) listed(ctx context.Context, k key, data []byte, revision uint64, filter *permoptv1.ListJobsRequest) (*permoptv1.Job, error) {
	first, err := decode(data, revision)
	if err != nil {
		return nil, err
	}
	if first.Spec == nil {
		return nil, ErrDamaged
	}
	for name, wanted := range filter.GetLabels() {
		if value, ok := first.Spec.Labels[name]; !ok || value != wanted {
			return nil, ErrNotFound
		}
	}
	j := &job{key: k, first: first}
	if err := s.refresh(ctx, j); err != nil {
		return nil, err
	}
	if phase := j.head.State.Phase; cmp.Or(filter.GetState(), phase) != phase {
		return nil, ErrNotFound
	}
	out, err := s.describe(ctx, j)
	if result := out.GetResult(); result != nil {
		result.Verdict, result.Multipliers, result.Conflict = nil, nil, nil
		if result.Best != nil {
			result.Best.Point = nil
		}
	}
	return out, err
}
