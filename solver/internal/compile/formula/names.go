package formula

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// position looks up a variable.
func (s *Scope) position(name string) (position int, known bool) {
	if s.variables != nil {
		position, known = s.variables[name]
		return position, known
	}
	if len(name) < 2 || name[0] != 'x' || !isDigit(rune(name[1])) {
		return 0, false
	}
	i, err := strconv.Atoi(name[1:])
	return i, err == nil && i < s.domain.N && name[1:] == strconv.Itoa(i)
}

func (s *Scope) isVariable(name string) bool {
	_, known := s.position(name)
	return known
}

// CheckName returns the reason that a formula could not use a name for data or a series, or nil.
func (s *Scope) CheckName(name string) error {
	switch {
	case s.isVariable(name):
		return fmt.Errorf("%.40q is also the name of a variable", name)
	case name == "" || spell(name) != name || strings.Contains(name, "["):
		return fmt.Errorf("a formula cannot write the name %.40q: use letters, digits and _, and begin with a letter", name)
	}
	return nil
}

// named looks up a word: the name of a loop, then of a variable, then any other.
func (s *Scope) named(name string) (value, error) {
	for _, b := range slices.Backward(s.bound) {
		if b.name == name {
			return b.value, nil
		}
	}
	if position, known := s.position(name); known {
		return symbolic(s.domain.ValueAt(position)), nil
	}
	if v, known := s.names[name]; known {
		return v, nil
	}
	return value{}, fmt.Errorf("unknown name %.40q%s", name, s.adviceOnName(name))
}

func (s *Scope) adviceOnName(unknown string) string {
	_, isItem := s.items[unknown]
	_, isCategory := s.categories[unknown]
	switch {
	case isItem || isCategory:
		return fmt.Sprintf("; text needs quotes, as in %s", quote(unknown))
	case slices.Contains(functionNames, unknown):
		return fmt.Sprintf("; write the function as %s(…)", unknown)
	case unknown == "items":
		return "; the domain has no items, so write range(…)"
	case unknown == "p" || unknown == "before":
		return "; only the formula of a series has it, or a loop such as sum(… for p in range(n))"
	case s.variables == nil && strings.TrimRight(unknown, "0123456789") == "x":
		return fmt.Sprintf("; the problem names no variables, so they are x0 to x%d", s.domain.N-1)
	}
	candidates := slices.AppendSeq(slices.Collect(maps.Keys(s.variables)), maps.Keys(s.names))
	for _, b := range s.bound {
		candidates = append(candidates, b.name)
	}
	return s.suggest(unknown, candidates, spell)
}

// quoted looks up text in quotes: a variable, then an item, then a category.
func (s *Scope) quoted(text string) (value, error) {
	if position, known := s.position(text); known {
		return symbolic(s.domain.ValueAt(position)), nil
	}
	if item, known := s.items[text]; known {
		return integer(item), nil
	}
	if code, known := s.categories[text]; known {
		v := integer(code)
		v.category = quote(text)
		return v, nil
	}
	candidates := slices.Collect(maps.Keys(s.variables))
	candidates = slices.AppendSeq(slices.AppendSeq(candidates, maps.Keys(s.items)), maps.Keys(s.categories))
	return value{}, fmt.Errorf("%.40q is no item, no variable and no text of the data%s", text, s.suggest(text, candidates, quote))
}

const (
	maxTypos = 2
	// Longer names are not compared, since that takes the product of their lengths.
	maxCompared = 40
)

// suggest returns a question that names the candidate nearest to an unknown name, if any is near.
func (s *Scope) suggest(unknown string, candidates []string, spell func(string) string) string {
	unknown = strings.ToLower(unknown)
	nearest, least := "", min(maxTypos, utf8.RuneCountInString(unknown)/2)+1
	slices.Sort(candidates)
	for _, name := range candidates {
		if len(name) > maxCompared || len(unknown) > maxCompared || s.stopped() {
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

// typos counts the edits from what was read to a name. Leaving out the quotes that the name needs, or
// mistaking its subscript, so that only its first word was read, counts as none.
func typos(read, name string) int {
	if firstToken(name, "").text == read && read != name {
		return 0
	}
	return levenshtein.ComputeDistance(read, name)
}

func firstToken(text, variable string) token {
	s := scanner{text: text, isVariable: func(name string) bool { return name == variable }}
	t, _ := s.next() // a fault leaves the token empty
	return t
}

// spell returns the name of a variable as a formula must write it.
func spell(name string) string {
	if t := firstToken(name, name); t.kind == kindName && t.text == name {
		return name
	}
	return quote(name)
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
