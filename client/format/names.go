package format

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// A NameIndex finds names as people retype them: in another letter case, with other spaces, or with
// accents that are composed differently. A name as it is spelled always goes first.
type NameIndex struct {
	names        []string
	exact, loose map[string]int // −1 in loose where several names are alike
}

// NewNameIndex indexes distinct names, such as a problem's items.
func NewNameIndex(names []string) NameIndex {
	index := NameIndex{names: names, exact: map[string]int{}, loose: map[string]int{}}
	for i, name := range names {
		index.exact[name] = i
		key := loosely(name)
		if _, taken := index.loose[key]; taken {
			index.loose[key] = -1
		} else {
			index.loose[key] = i
		}
	}
	return index
}

func loosely(name string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}

// Find returns the index of a name.
func (x NameIndex) Find(name string) (i int, found bool) {
	i, found = x.exact[name]
	if !found {
		i, found = x.loose[loosely(name)]
	}
	return i, found && i >= 0
}

// Suggest returns words such as `: did you mean "paint"?` to end a message, or "" if no name is near.
func (x NameIndex) Suggest(name string) string {
	const longest = 100 // a distance takes quadratic time
	name = loosely(name)
	nearest, least := "", min(len(name)/2, 3)+1
	for _, candidate := range x.names {
		if len(name) > longest || len(candidate) > longest {
			continue
		}
		if distance := levenshtein.ComputeDistance(name, loosely(candidate)); distance < least {
			nearest, least = candidate, distance
		}
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf(": did you mean %.40q?", nearest)
}
