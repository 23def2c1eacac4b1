package cli

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/client/format"
)

// A Point is a flag such as 3,1,2 or frame,paint,seats. What it means depends on the problem.
type Point string

func (p *Point) String() string { return string(*p) }

// Type implements [pflag.Value].
func (p *Point) Type() string { return "point" }

// Set implements [pflag.Value].
func (p *Point) Set(text string) error {
	*p = Point(text)
	return nil
}

// Numbers returns the point as the service takes it, or nil if none was given. Items may be given by
// their names, which go first, or by their numbers from 0.
func (p *Point) Numbers(items []string) ([]float64, error) {
	if *p == "" {
		return nil, nil
	}
	var numbers NumberList
	err := numbers.Set(string(*p))
	if len(items) == 0 {
		return numbers, err
	}
	named, unknown := p.byName(items)
	isNoItem := func(x float64) bool { return x < 0 || x >= float64(len(items)) }
	if unknown != nil && err == nil && !slices.ContainsFunc(numbers, isNoItem) {
		return numbers, nil
	}
	return named, unknown
}

func (p *Point) byName(items []string) ([]float64, error) {
	index, used := format.NewNameIndex(items), make([]bool, len(items))
	var point []float64
	for _, name := range p.names(items) {
		i, found := index.Find(name)
		if !found {
			return nil, fmt.Errorf("there is no item %.40q%s", name, index.Suggest(name))
		}
		if used[i] {
			return nil, fmt.Errorf("%.40q is given twice", name)
		}
		used[i] = true
		point = append(point, float64(i))
	}
	return point, nil
}

// names splits a row of CSV, a list of JSON, a name on each line, or words.
func (p *Point) names(items []string) []string {
	text := strings.TrimSpace(string(*p))
	if !slices.ContainsFunc(items, func(item string) bool { return strings.HasPrefix(item, "[") }) && strings.HasPrefix(text, "[") {
		text = strings.TrimSuffix(text[1:], "]")
	}
	if !strings.ContainsAny(text, ",\n\"") && !slices.Contains(items, text) {
		return strings.Fields(text)
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = -1, true, true
	rows, _ := reader.ReadAll() // a lazy reader takes any text
	return slices.DeleteFunc(slices.Concat(rows...), func(name string) bool { return name == "" })
}
