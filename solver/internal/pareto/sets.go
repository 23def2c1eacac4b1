package pareto

import (
	"encoding/binary"
	"slices"

	"github.com/permopt/permopt/solver/internal/model"
)

// A vectorSet holds vectors of which no two tie in every objective, in lexicographic order.
type vectorSet struct {
	*space
	sorted []vector
}

// add inserts a copy of the vector, unless it ties with a member.
func (s *vectorSet) add(v vector) bool {
	at, found := slices.BinarySearchFunc(s.sorted, v, slices.Compare)
	if found || slices.ContainsFunc(s.Objectives, inexact) && s.nearlyHas(v) {
		return false
	}
	s.sorted = slices.Insert(s.sorted, at, slices.Clone(v))
	return true
}

func (s *vectorSet) nearlyHas(v vector) bool {
	first := s.Objectives[0]
	from, _ := slices.BinarySearchFunc(s.sorted, vector{first.Below(v[0])}, slices.Compare)
	for _, member := range s.sorted[from:] {
		if first.Below(member[0]) >= v[0] {
			break
		}
		if s.covers(member, v) && s.covers(v, member) {
			return true
		}
	}
	return false
}

// An archive holds outcomes of which none covers another.
type archive struct {
	*space
	members []*outcome
	levels  vector
}

// add inserts a copy of the point unless a member covers it, drops the members that it covers, and
// reports whether there are now more.
func (a *archive) add(p model.Point) (grown bool) {
	a.evaluate(p, a.levels)
	for i, member := range a.members {
		if a.covers(member.levels, a.levels) {
			// Points come in order, so the member that covered this one is likely to cover the next.
			a.members[i], a.members[i/2] = a.members[i/2], member
			return false
		}
	}
	before := len(a.members)
	a.members = slices.DeleteFunc(a.members, func(member *outcome) bool { return a.covers(a.levels, member.levels) })
	a.members = append(a.members, &outcome{slices.Clone(p), slices.Clone(a.levels)})
	return len(a.members) > before
}

// keyOf returns a text that only equal points share.
func keyOf(p model.Point) string {
	var key []byte
	for _, rank := range p {
		key = binary.AppendUvarint(key, uint64(rank))
	}
	return string(key)
}
