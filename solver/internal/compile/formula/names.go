package formula

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	maxTypos = 2
	// Longer names are not compared, since that takes the product of their lengths.
	maxCompared = 40
)

// position looks up a name.
func (s *Scope) position(name string) (position int, known bool) {
	if len(s.Names) == 0 {
		i, err := strconv.Atoi(strings.TrimPrefix(name, "x"))
		return i, err == nil && 0 <= i && i < s.Positions && name == "x"+strconv.Itoa(i)
	}
	if s.index == nil {
		s.index = make(map[string]int, len(s.Names))
		for i, name := range s.Names {
			s.index[name] = i
		}
	}
	position, known = s.index[name]
	return position, known
}

// advice returns what to add to the complaint about an unknown name, if anything.
func (s *Scope) advice(unknown string) string {
	if len(s.Names) == 0 {
		return fmt.Sprintf("; the problem names no variables, so they are x0 to x%d", s.Positions-1)
	}
	unknown = strings.ToLower(unknown)
	nearest, least := "", min(maxTypos, utf8.RuneCountInString(unknown)/2)+1
	for _, name := range s.Names {
		if len(name) > maxCompared || len(unknown) > maxCompared || s.Stopped() {
			continue
		}
		if typos := typos(unknown, strings.ToLower(name)); typos < least {
			nearest, least = name, typos
		}
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", spell(nearest))
}

// typos counts the edits from what was read to a name. Leaving out the quotes that the name needs,
// so that only its first word was read, counts as none.
func typos(read, name string) int {
	s := scanner{text: name}
	if first, _ := s.next(); first.text == read && read != name {
		return 0
	}
	return levenshtein.ComputeDistance(read, name)
}
