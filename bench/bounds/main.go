// Bounds prints the tables of docs/bounds.md: how much of the gap each bound and each cutting-plane
// method closes on seeded problems, and in what time on one thread.
//
//	go run ./bench/bounds
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"
	"time"

	"github.com/permopt/permopt/solver"
)

// No run needs nearly this long. One that takes it ends the program, rather than skew a mean.
const timeLimit = time.Minute

func main() {
	log.SetFlags(0)
	linear, quadratic := prepare(linearFamilies), prepare(quadraticFamilies)
	table(linear, relaxation(solver.RelaxationPolyhedral), relaxation(solver.RelaxationSeparation), relaxation(solver.RelaxationSemidefinite))
	table(quadratic, shortfall(solver.RelaxationConvex), shortfall(solver.RelaxationSemidefinite))
	table(linear, method(solver.MethodCCM), method(solver.MethodMCCM), method(solver.MethodCPCM),
		method(solver.MethodSCM), method(solver.MethodPSCM), method(solver.MethodAuto))
}

// An instance is a problem with the two ends of its gap. A quadratic one has no polyhedral bound.
type instance struct {
	problem             solver.Problem
	polyhedral, optimum float64
}

type row struct {
	name      string
	instances []instance
}

// prepare draws for each family the first problems that are feasible and have a gap.
func prepare(families []family) (rows []row) {
	for _, f := range families {
		r := row{name: f.name}
		for seed := uint64(0); len(r.instances) < f.count; seed++ {
			problem := f.draw(newSource(seed))
			best := solve(problem, solver.Optimize{}).Best
			if best == nil {
				continue
			}
			in := instance{problem: problem, optimum: best.Objectives[0], polyhedral: math.Inf(1)}
			if solver.Validate(solver.Request{Problem: problem, Task: solver.Relax{}}) == nil {
				in.polyhedral = *solve(problem, solver.Relax{}).Bound
			}
			if math.Abs(in.polyhedral-in.optimum) >= 1 { // all values are integers, so less is no gap
				r.instances = append(r.instances, in)
			}
		}
		rows = append(rows, r)
	}
	return rows
}

func solve(problem solver.Problem, task solver.Task) solver.Result {
	request := solver.Request{Problem: problem, Task: task, Options: solver.Options{Threads: 1, TimeLimit: timeLimit}}
	result, err := solver.Solve(context.Background(), request, nil)
	if err != nil {
		log.Fatal(err)
	}
	if result.Limit != "" {
		log.Fatalf("%+v was stopped by a limit: %s", task, result.Limit)
	}
	return result
}

// A column is a task, and the share that the table shows of its result.
type column struct {
	name  string
	task  solver.Task
	share func(instance, solver.Result) float64
}

// relaxation shows how much of the gap a bound closes.
func relaxation(r solver.Relaxation) column {
	return column{string(r), solver.Relax{Relaxation: r}, func(in instance, result solver.Result) float64 {
		return (*result.Bound - in.polyhedral) / (in.optimum - in.polyhedral)
	}}
}

// shortfall shows how far a bound is from the optimum.
func shortfall(r solver.Relaxation) column {
	return column{string(r), solver.Relax{Relaxation: r}, func(in instance, result solver.Result) float64 {
		return math.Abs(*result.Bound/in.optimum - 1)
	}}
}

// method shows how much of the gap the cuts close before branching.
func method(m solver.Method) column {
	return column{string(m), solver.Optimize{Method: m}, func(in instance, result solver.Result) float64 {
		if got := result.Best.Objectives[0]; got != in.optimum {
			log.Fatalf("%s found %v, but the optimum is %v", m, got, in.optimum)
		}
		if closed := result.Statistics.GapClosedByCuts; closed != nil {
			return *closed
		}
		return 0
	}}
}

func table(rows []row, columns ...column) {
	fmt.Print("| problem |")
	for _, c := range columns {
		fmt.Printf(" `%s` |", c.name)
	}
	fmt.Printf("\n|---|%s\n", strings.Repeat("--:|", len(columns)))
	for _, r := range rows {
		fmt.Printf("| %s |", r.name)
		for _, c := range columns {
			fmt.Printf(" %s |", c.measure(r.instances))
		}
		fmt.Println()
	}
	fmt.Println()
}

// measure returns the mean share and the mean time, or a dash if the task is refused.
func (c column) measure(instances []instance) string {
	var share, seconds float64
	for _, in := range instances {
		if solver.Validate(solver.Request{Problem: in.problem, Task: c.task}) != nil {
			return "–"
		}
		result := solve(in.problem, c.task)
		share, seconds = share+c.share(in, result), seconds+result.Elapsed.Seconds()
	}
	count := float64(len(instances))
	milliseconds := 1000 * seconds / count
	decimals := max(0, 1-int(math.Floor(math.Log10(max(milliseconds, 0.01))))) // two figures at least
	return fmt.Sprintf("%d%%, %.*f ms", int(math.Round(100*share/count)), decimals, milliseconds)
}
