package solver

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/permopt/permopt/solver/internal/compile/formula"
	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/model/graph"
)

// The series of a problem have at most this many entries in all, which keeps a result under 4 MB.
const maxSeries, maxSeriesEntries, maxNameBytes = 1000, 200_000, 200

// A compiledSeries is the entries of a series as nodes of the stated domain's graph.
type compiledSeries struct {
	name    string
	entries []*graph.Node
}

// define makes the data and the series known to the problem's formulas.
func (c *compiler) define(p Problem) ([]compiledSeries, error) {
	for _, name := range slices.Sorted(maps.Keys(p.Data)) {
		if fault := c.formulas.AddData(name, p.Data[name]); fault != nil {
			return nil, formulaError(fmt.Sprintf("data.%.100s", fault.Path), fault.Err)
		}
	}
	if len(p.Series) > maxSeries {
		return nil, refuse("series", "%d pass the limit of %d", len(p.Series), maxSeries)
	}
	var all []compiledSeries
	room := maxSeriesEntries
	for i, s := range p.Series {
		field, size := fmt.Sprintf("series[%d]", i), cmp.Or(s.Size, c.domain.N)
		if err := c.checkSeriesName(p, i); err != nil {
			return nil, refuse(field+".name", "%v", err)
		}
		if size < 0 || size > room {
			return nil, refuse(field+".size", "%d is negative, or passes the limit of %d entries in all series", size, maxSeriesEntries)
		}
		if err := checkNumber(field+".start", s.Start); err != nil {
			return nil, err
		}
		entries, err := c.formulas.AddSeries(s.Name, s.Formula, size, s.Start)
		if err != nil {
			return nil, formulaError(field+".formula", err)
		}
		all, room = append(all, compiledSeries{s.Name, entries}), room-size
	}
	return all, nil
}

func (c *compiler) checkSeriesName(p Problem, i int) error {
	name := p.Series[i].Name
	_, isData := p.Data[name]
	switch {
	case len(name) > maxNameBytes:
		return fmt.Errorf("%d bytes pass the limit of %d", len(name), maxNameBytes)
	case isData || slices.ContainsFunc(p.Series[:i], func(s Series) bool { return s.Name == name }):
		return fmt.Errorf("%q is also the name of data or of an earlier series", name)
	}
	return c.formulas.CheckName(name)
}

// errStopped says that compiling was given up because the run has stopped.
var errStopped = formula.ErrStopped

func formulaError(field string, err error) error {
	if errors.Is(err, errStopped) {
		return errStopped
	}
	return refuse(field, "%v", err)
}

// seriesAt returns the entries of every series at a point of the stated domain.
func (m *compiled) seriesAt(point model.Point) (all []SeriesValues) {
	if len(m.series) == 0 {
		return nil
	}
	at := m.stated.Domain.Graph().At(point)
	defer at.Release()
	for _, s := range m.series {
		values := make([]float64, len(s.entries))
		for p, entry := range s.entries {
			values[p] = at.Float(entry) + 0 // adding 0 turns −0 into 0
			if entry.Sharp() {
				values[p] = entry.Sharpen(values[p]).Float()
			}
		}
		all = append(all, SeriesValues{Name: s.name, Values: values})
	}
	return all
}
