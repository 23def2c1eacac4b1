package solver

import (
	"slices"
	"time"

	"github.com/permopt/permopt/solver/internal/model"
	"github.com/permopt/permopt/solver/internal/search"
)

const progressInterval = time.Second

// A stream turns the news of a run into events in the user's terms.
type stream struct {
	run   *search.Run
	model *compiled
	emit  func(Event) error
	start time.Time
	err   error // the first from emit
}

// forward emits events until done closes and the last news is out.
func (s *stream) forward(done <-chan struct{}) error {
	// Should emit panic, the search must not outlive the call.
	defer func() {
		select {
		case <-done:
		default:
			s.run.Stop(search.Cancelled)
			<-done
		}
	}()
	ticker := time.NewTicker(progressInterval)
	defer ticker.Stop()
	lastTime, lastNodes := s.start, int64(0)
	for {
		select {
		case <-s.run.Ready():
			s.drain()
		case <-ticker.C:
			now, nodes := time.Now(), s.run.Nodes()
			progress := Progress{Nodes: nodes, Rate: float64(nodes-lastNodes) / now.Sub(lastTime).Seconds()}
			if count := s.run.Count(); count.Sign() > 0 {
				progress.Count = count
			}
			s.send(Event{Progress: &progress})
			lastTime, lastNodes = now, nodes
		case <-done:
			s.drain()
			return s.err
		}
	}
}

func (s *stream) drain() {
	for _, news := range s.run.TakeNews() {
		switch {
		case s.emit == nil:
		case news.Checkpoint != nil:
			s.send(Event{Checkpoint: &Checkpoint{Data: news.Checkpoint}})
		case news.Points != nil:
			s.send(Event{Solutions: &Solutions{Items: s.model.solutions(news.Points), Final: news.Final}})
		case len(s.model.signs) == 1:
			s.send(Event{Bound: &Bound{Value: s.model.userValue(0, news.Bound), Source: news.Source}})
		}
	}
}

func (s *stream) send(event Event) {
	if s.emit == nil || s.err != nil {
		return
	}
	event.Elapsed = time.Since(s.start)
	s.err = s.emit(event)
	if s.err != nil {
		s.run.Stop(search.Cancelled)
	}
}

// userValue undoes the presolve and the negation of a maximised objective, and gives 0 no sign.
func (m *compiled) userValue(objective int, value float64) float64 {
	if m.Worth != nil {
		value = m.Worth(value)
	}
	if value == 0 {
		return 0
	}
	return m.signs[objective] * value
}

// solutions converts points that lie end to end, with one allocation for all their numbers.
func (m *compiled) solutions(points []int) []Solution {
	n := m.stated.Domain.N
	width := n + len(m.signs)
	items := make([]Solution, 0, len(points)/m.N)
	numbers := make([]float64, cap(items)*width)
	for point := range slices.Chunk(points, m.N) {
		item := Solution{Point: numbers[:n:n], Objectives: numbers[n:width:width]}
		numbers = numbers[width:]
		m.stated.Domain.Coordinates(m.Back(point), item.Point)
		for o, objective := range m.Objectives {
			item.Objectives[o] = m.userValue(o, objective.Value(objective.Eval(point)))
		}
		items = append(items, item)
	}
	return items
}

// solution converts one point, or none.
func (m *compiled) solution(point model.Point) *Solution {
	if point == nil {
		return nil
	}
	solution := &m.solutions(point)[0]
	solution.Series = m.seriesAt(m.Back(point))
	return solution
}

// locate returns the model's point for coordinates in the user's terms, or nil if the presolve has lost it.
func (m *compiled) locate(x []float64) (model.Point, error) {
	point, err := m.stated.Domain.Locate(x)
	if err != nil {
		return nil, err
	}
	return m.Forward(point), nil
}
