// Package formula compiles text such as "sum(distance[x[p-1], x[p]] for p in range(n))" into nodes of
// a domain's graph. docs/formulas.md describes the language.
//
// It parses the text (scan.go, parse.go, primary.go), and then runs it as a program (evaluate.go) whose
// values are exact numbers, lists, and nodes for whatever depends on the point. So loops are unrolled,
// and all that is constant is computed at once.
package formula

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
	"github.com/permopt/permopt/solver/internal/model/ratio"
)

// The limits that keep a short text from costing much time or memory.
const (
	maxLength    = 4 << 20    // bytes in one formula
	maxNesting   = 100        // of brackets, exponents and loops
	maxLiteral   = 100        // characters in a number
	maxExponent  = 1000       // after ^, and after the e of a number
	maxBits      = 4096       // in the numerator and denominator of a number together
	maxMagnitude = 1e100      // of any part, so that products of two stay finite
	maxSteps     = 30_000_000 // for all formulas of a problem; see spend
	maxNodes     = 3_000_000  // likewise; each takes some 300 bytes
)

// ErrStopped says that compiling was given up on request.
var ErrStopped = errors.New("stopped")

// A Scope is what the formulas of one problem share: their names, and one budget.
type Scope struct {
	domain     *model.Domain
	graph      *graph.Graph
	variables  map[string]int // nil if they are x0, x1, …
	items      map[string]int
	names      map[string]value // data, series, and those of the language
	categories map[string]int
	bound      []binding // by the loops that are running, the innermost last

	stopped     func() bool
	steps       int
	dataEntries int
	repeats     float64 // how often the loops over ranges that are running will reach their body
}

type binding struct {
	name  string
	value value
}

// NewScope returns the scope of a domain. Variables name its positions and items its ranks; either
// may be empty.
func NewScope(d *model.Domain, variables, items []string, stopped func() bool) *Scope {
	s := &Scope{
		domain: d, graph: d.Graph(), variables: indexOf(variables), items: indexOf(items),
		categories: map[string]int{}, stopped: stopped, repeats: 1,
	}
	s.names = map[string]value{
		"n":     integer(d.N),
		"x":     {list: &list{name: "x", size: d.N, at: func(p int) value { return symbolic(d.ValueAt(p)) }}},
		"True":  integer(1),
		"False": integer(0),
	}
	if len(items) > 0 {
		s.names["items"] = value{list: &list{name: "items", size: len(items), at: integer}}
	}
	return s
}

func indexOf(names []string) map[string]int {
	if len(names) == 0 {
		return nil
	}
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// Compile returns the node of a formula. An error names the place in the text, unless it is [ErrStopped].
func (s *Scope) Compile(text string) (*graph.Node, error) {
	tree, err := s.parse(text)
	if err != nil {
		return nil, locate(text, err)
	}
	v, err := s.number(tree)
	if err != nil {
		return nil, locate(text, err)
	}
	return s.node(v), nil
}

// AddSeries compiles a series, makes it known to later formulas, and returns its entries.
func (s *Scope) AddSeries(name, text string, size int, start float64) ([]*graph.Node, error) {
	tree, err := s.parse(text)
	if err != nil {
		return nil, locate(text, err)
	}
	defer func() { s.bound = nil }()
	entries, nodes, before := make([]value, size), make([]*graph.Node, size), value{number: ratio.Spelled(start)}
	for p := range size {
		s.bound = append(s.bound[:0], binding{"p", integer(p)}, binding{"before", before})
		before, err = s.number(tree)
		if err != nil {
			return nil, locate(text, err)
		}
		entries[p], nodes[p] = before, s.node(before)
	}
	s.names[name] = value{list: listOf(name, entries)}
	return nodes, nil
}

// stepsPerPoll steps take about a millisecond.
const stepsPerPoll = 1 << 12

var errTooLarge = fmt.Errorf("written out, the problem's formulas pass the limit of %d steps or %d distinct parts", maxSteps, maxNodes)

// spend takes from the budget. A step is a token, or one piece of a formula each time that a loop reaches it.
func (s *Scope) spend(steps int) error {
	before := s.steps
	s.steps += min(steps, maxSteps+1)
	switch {
	case s.steps > maxSteps || s.graph.Size() > maxNodes:
		return errTooLarge
	case before/stepsPerPoll != s.steps/stepsPerPoll && s.stopped():
		return ErrStopped
	}
	return nil
}

// A fault is an error at a byte of the text.
type fault struct {
	offset int
	error
}

func (f fault) Unwrap() error { return f.error }

// at gives an error a place, unless it is nil or has a nearer one.
func at(t token, err error) error {
	if err == nil || errors.As(err, new(fault)) {
		return err
	}
	return fault{t.offset, err}
}

// locate puts the line and the column before an error.
func locate(text string, err error) error {
	f, _ := errors.AsType[fault](err)
	before := text[:f.offset]
	column := 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
	if !strings.Contains(strings.TrimSpace(text), "\n") && !strings.Contains(before, "\n") {
		return fmt.Errorf("column %d: %w", column, err)
	}
	return fmt.Errorf("line %d, column %d: %w", 1+strings.Count(before, "\n"), column, err)
}
