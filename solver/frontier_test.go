package solver_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/permopt/permopt/solver"
)

var roughSeeds = flag.Int("rough", 1, "problems of each kind for TestFrontierSurvivesLostLeadersAndHelpers")

// treeRequests returns a request for each kind of tree, which takes about a tenth of a second.
func treeRequests(seed uint64) map[string]solver.Request {
	random := rand.New(rand.NewPCG(seed, 16))
	draw := func(n, most int) (numbers []float64) {
		for range n {
			numbers = append(numbers, float64(1+random.IntN(most)))
		}
		return numbers
	}
	orders := func(n int) solver.Domain {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(i + 1)
		}
		return solver.Permutations{Values: values}
	}
	// rows are so many bands of a width around the mean sum, for values of that mean.
	rows := func(count, n int, mean, width float64) (bands []solver.Constraint) {
		for range count {
			row, centre := draw(n, 1000), 0.0
			for _, c := range row {
				centre += c * mean
			}
			bands = append(bands, solver.Constraint{Expression: solver.Expression{Linear: row}, Min: new(centre - width), Max: new(centre + width)})
		}
		return bands
	}
	minimize := func(e solver.Expression) []solver.Objective { return []solver.Objective{{Expression: e}} }
	layout := solver.Expression{QuadraticAssignment: &solver.QuadraticAssignment{Flow: draw(169, 100), Distance: draw(169, 100)}}
	var groups solver.Expression // alike, so that the tree leaves mirror images out
	for group := range 4 {
		members := make([]float64, 16)
		copy(members[4*group:], []float64{1, 1, 1, 1})
		groups.Squares = append(groups.Squares, solver.Square{Linear: members})
	}
	return map[string]solver.Request{
		"groups": {Problem: solver.Problem{Domain: solver.Permutations{Values: draw(16, 1_000_000)}, Objectives: minimize(groups)}},
		"layout": {Problem: solver.Problem{Domain: orders(13), Objectives: minimize(layout)}},
		"rounds": {Problem: solver.Problem{
			Domain: orders(18), Objectives: minimize(solver.Expression{Linear: draw(18, 1000)}), Constraints: rows(7, 18, 9.5, 200),
		}},
		"booleans": {Problem: solver.Problem{
			Domain: solver.Booleans{Size: 28}, Objectives: minimize(solver.Expression{Linear: draw(28, 1000)}), Constraints: rows(8, 28, 0.5, 200),
		}, Task: solver.Optimize{Method: solver.MethodBranch}},
		"count": {Problem: solver.Problem{Domain: orders(11), Constraints: rows(4, 11, 6, 500)}, Task: solver.Count{Method: solver.MethodHorizontal}},
		"list":  {Problem: solver.Problem{Domain: orders(11), Constraints: rows(4, 11, 6, 400)}, Task: solver.Enumerate{}},
	}
}

// A roughRun leads one search through the loss of helpers and of itself.
type roughRun struct {
	request        solver.Request
	checkpoint     []byte
	listed, recent map[string]int // before the checkpoint, and since
	bounds         []float64
	reports        atomic.Int64
}

var errLost = errors.New("lost")

// lead runs until the search ends, or dies just before the checkpoint of that number.
func (r *roughRun) lead(t *testing.T, fatal int) (solver.Result, error) {
	ctx, cancel := context.WithCancel(t.Context())
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer cancel()
	request, checkpoints := r.request, 0
	request.Frontier, r.recent = solver.Lead(r.checkpoint, 3*time.Millisecond), map[string]int{}
	return solver.Solve(ctx, request, func(event solver.Event) error {
		switch {
		case event.Bound != nil:
			r.bounds = append(r.bounds, event.Bound.Value)
		case event.Solutions != nil && event.Solutions.Final:
			for _, item := range event.Solutions.Items {
				r.recent[fmt.Sprint(item.Point)]++
			}
		case event.Checkpoint != nil:
			checkpoints++
			if checkpoints == fatal {
				return errLost
			}
			r.commit(event.Checkpoint.Data)
			for i := 0; checkpoints == 1 && i < 2; i++ {
				helpers.Go(func() { r.help(ctx, request.Frontier, i) })
			}
		}
		return nil
	})
}

func (r *roughRun) commit(checkpoint []byte) {
	for point, times := range r.recent {
		r.listed[point] += times
	}
	r.checkpoint, r.recent = checkpoint, map[string]int{}
}

// help joins again and again, and each time soon loses a report or its reply.
func (r *roughRun) help(ctx context.Context, leader *solver.Frontier, index int) {
	for life, err := 0, errLost; errors.Is(err, errLost); life++ {
		name, left := fmt.Sprint(index, " ", life), 2+rand.N(8)
		request := r.request
		request.Options.Threads = 1 + index
		request.Frontier = solver.Help(func(report []byte) ([]byte, error) {
			left--
			if left == 0 && life%2 == 0 {
				return nil, errLost
			}
			reply := leader.Answer(name, report)
			r.reports.Add(1)
			if left == 0 {
				return nil, errLost
			}
			return reply, nil
		})
		_, err = solver.Solve(ctx, request, nil)
		leader.Dismiss(name)
	}
}

func TestFrontierSurvivesLostLeadersAndHelpers(t *testing.T) {
	for seed := range uint64(*roughSeeds) {
		for name, request := range treeRequests(seed) {
			request.Options.Threads = 1 + int(seed%2)
			points := map[string]int{}
			want, err := solver.Solve(t.Context(), request, func(event solver.Event) error {
				for i := 0; event.Solutions != nil && event.Solutions.Final && i < len(event.Solutions.Items); i++ {
					points[fmt.Sprint(event.Solutions.Items[i].Point)]++
				}
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
			r := &roughRun{request: request, listed: map[string]int{}}
			got, err := r.lead(t, 3)
			deaths := 0
			for ; errors.Is(err, errLost); deaths++ {
				got, err = r.lead(t, 4<<deaths)
			}
			r.commit(nil)
			t.Logf("%s %d: %v, %d nodes alone; %d deaths, %d reports", name, seed, want.Elapsed, want.Statistics.Nodes, deaths, r.reports.Load())
			if err != nil || summarise(got) != summarise(want) || !maps.Equal(r.listed, points) {
				t.Errorf("%s %d: got %s with %d points and %v, want %s", name, seed, summarise(got), len(r.listed), err, summarise(want))
			}
			for _, bound := range r.bounds {
				if want.Best != nil && bound > want.Best.Objectives[0] {
					t.Errorf("%s %d: the bound %v passes the optimum", name, seed, bound)
				}
			}
		}
	}
}

func summarise(r solver.Result) string {
	if r.Best != nil {
		return fmt.Sprint(r.Status, r.Best.Objectives)
	}
	return fmt.Sprint(r.Status, r.Count)
}

// lastCheckpoint runs a request, and returns its result and the last checkpoint.
func lastCheckpoint(t *testing.T, request solver.Request, from []byte) (result solver.Result, last []byte, err error) {
	request.Frontier, request.Options.Threads = solver.Lead(from, time.Millisecond), 1
	result, err = solver.Solve(t.Context(), request, func(event solver.Event) error {
		if event.Checkpoint != nil {
			last = event.Checkpoint.Data
		}
		return nil
	})
	return result, last, err
}

func TestCheckpointsChangeNoSearchAndSaveItsWork(t *testing.T) {
	for _, name := range []string{"layout", "count"} {
		request := treeRequests(0)[name]
		request.Options.Threads = 1
		plain, _ := solver.Solve(t.Context(), request, nil)
		whole, last, _ := lastCheckpoint(t, request, nil)
		rest, _, err := lastCheckpoint(t, request, last)
		if whole.Statistics.Nodes != plain.Statistics.Nodes || rest.Statistics.Nodes >= plain.Statistics.Nodes {
			t.Errorf("%s: %d nodes, %d with checkpoints, %d after the last", name, plain.Statistics.Nodes, whole.Statistics.Nodes, rest.Statistics.Nodes)
		}
		if err != nil || summarise(rest) != summarise(plain) {
			t.Errorf("%s: got %s and %v, want %s", name, summarise(rest), err, summarise(plain))
		}
	}
}

func TestCheckpointOfAnotherSearchIsNotUsed(t *testing.T) {
	for _, name := range []string{"layout", "count", "list"} {
		_, foreign, _ := lastCheckpoint(t, treeRequests(1)[name], nil)
		request := treeRequests(0)[name]
		want, _ := solver.Solve(t.Context(), request, nil)
		got, _, err := lastCheckpoint(t, request, foreign)
		if name == "list" && !errors.Is(err, solver.ErrCheckpoint) || name != "list" && summarise(got) != summarise(want) {
			t.Errorf("%s: got %s and %v, want %s", name, summarise(got), err, summarise(want))
		}
	}
}
