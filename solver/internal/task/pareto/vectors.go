package pareto

import (
	"encoding/binary"
	"slices"
)

// A vectorSet holds vectors of which no two tie in every objective.
type vectorSet struct {
	*space
	keys   map[string]bool
	sorted []vector // in lexicographic order, and only if some objective is inexact
}

// add inserts a copy of the vector, unless it ties with a member.
func (s *vectorSet) add(v vector) bool {
	key := keyOf(v)
	if s.keys[key] {
		return false
	}
	if !s.exact() {
		if s.nearlyHas(v) {
			return false
		}
		at, _ := slices.BinarySearchFunc(s.sorted, v, slices.Compare)
		s.sorted = slices.Insert(s.sorted, at, slices.Clone(v))
	}
	s.keys[key] = true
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

// keyOf returns a text that only equal points, or equal vectors, share.
func keyOf[T ~int | ~int64](numbers []T) string {
	var key []byte
	for _, number := range numbers {
		key = binary.AppendVarint(key, int64(number))
	}
	return string(key)
}
