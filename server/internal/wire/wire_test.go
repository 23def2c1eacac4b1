package wire

import (
	"math"
	"math/big"
	"reflect"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/server/internal/sample"
	"github.com/permopt/permopt/solver"
)

func parse[M proto.Message](t testing.TB, text string, message M) M {
	t.Helper()
	if err := protojson.Unmarshal([]byte(text), message); err != nil {
		t.Fatal(err)
	}
	return message
}

const fullRequest = `{
	"problem": {
		"variables": ["a", "b"],
		"domain": {"permutations": {"values": [1, 2, 3], "length": 2, "signed": true, "subset": "SUBSET_ODD"}},
		"objectives": [{"maximize": {"constant": 4, "linear": [5, 6], "formula": "a*b"}}],
		"constraints": [{"min": 0, "expression": {
			"terms": [{"coefficient": 7, "variables": [1, 1]}],
			"squares": [{"weight": 0, "linear": [8, 9], "constant": 10}, {}],
			"assignment": [11], "quadraticAssignment": {"flow": [12], "distance": [13]}}}]},
	"options": {"timeLimit": "1.5s", "nodeLimit": 14, "threads": 15, "seed": 16, "memoryLimit": 17},
	"solve": {"method": "METHOD_SCM", "all": true, "hint": [2, 1], "gap": 18, "relativeGap": 19, "target": 0, "explain": true}}`

func TestRequest(t *testing.T) {
	want := solver.Request{
		Problem: solver.Problem{
			Variables:  []string{"a", "b"},
			Domain:     solver.Permutations{Values: []float64{1, 2, 3}, Length: 2, Signed: true, Subset: solver.SubsetOdd},
			Objectives: []solver.Objective{{Maximize: true, Expression: solver.Expression{Constant: 4, Linear: []float64{5, 6}, Formula: "a*b"}}},
			Constraints: []solver.Constraint{{Min: new(0.0), Expression: solver.Expression{
				Terms:               []solver.Term{{Coefficient: 7, Variables: []int{1, 1}}},
				Squares:             []solver.Square{{Weight: new(0.0), Linear: []float64{8, 9}, Constant: 10}, {}},
				Assignment:          []float64{11},
				QuadraticAssignment: &solver.QuadraticAssignment{Flow: []float64{12}, Distance: []float64{13}},
			}}},
		},
		Options: solver.Options{TimeLimit: 1500 * time.Millisecond, NodeLimit: 14, Threads: 15, Seed: 16, MemoryLimit: 17},
		Task:    solver.Optimize{Method: solver.MethodSCM, All: true, Hint: []float64{2, 1}, Gap: 18, RelativeGap: 19, Target: new(0.0), Explain: true},
	}
	if got, err := Request(parse(t, fullRequest, &permoptv1.SolveRequest{})); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestTasks(t *testing.T) {
	for text, want := range map[string]solver.Task{
		`{"solve": {}}`: solver.Optimize{},
		`{"enumerate": {"method": "METHOD_BRANCH", "limit": 3}}`:                      solver.Enumerate{Method: solver.MethodBranch, Limit: 3},
		`{"count": {"method": "METHOD_HORIZONTAL"}}`:                                  solver.Count{Method: solver.MethodHorizontal},
		`{"bound": {"relaxation": "RELAXATION_CONVEX"}}`:                              solver.Relax{Relaxation: solver.RelaxationConvex},
		`{"pareto": {"efficiency": "EFFICIENCY_SMALE", "all": true, "weights": [1]}}`: solver.Pareto{Efficiency: solver.EfficiencySmale, All: true, Weights: []float64{1}},
		`{"check": {"point": [2]}}`:                                                   solver.Check{Point: []float64{2}},
	} {
		got := Task(parse(t, text, &permoptv1.SolveRequest{}))
		if !reflect.DeepEqual(got, want) || !strings.HasPrefix(text, `{"`+TaskName(got)+`"`) {
			t.Errorf("%s: got %+v, named %s", text, got, TaskName(got))
		}
	}
}

// A value that is added to the API must not fall back to the default in silence.
func TestEveryEnumValueIsTranslated(t *testing.T) {
	for enum, known := range map[protoreflect.Enum]int{
		permoptv1.Method(0): len(methods), permoptv1.Relaxation(0): len(relaxations), permoptv1.Efficiency(0): len(efficiencies),
		permoptv1.Subset(0): len(subsets) - 1, permoptv1.Status(0): len(statuses), permoptv1.Limit(0): len(limits),
	} {
		if want := enum.Descriptor().Values().Len() - 1; known != want {
			t.Errorf("%s: %d of %d values", enum.Descriptor().Name(), known, want)
		}
	}
}

func TestResult(t *testing.T) {
	point := &solver.Solution{Point: []float64{1, 2}, Objectives: []float64{3}}
	got := Result(solver.Result{
		Status: solver.StatusFeasible, Limit: solver.LimitGap, Best: point, Bound: new(0.0), Gap: new(3.0), Exact: true,
		Count: new(big.Int).Lsh(big.NewInt(1), 70), Multipliers: []float64{4}, Elapsed: time.Second,
		Conflict:   &solver.Conflict{Constraints: []int{5}, Irreducible: true},
		Statistics: solver.Statistics{Nodes: 6, Iterations: 7, Evaluated: 8, Cuts: 9, GapClosedByCuts: new(0.5), Threads: 10},
		Verdict: &solver.Verdict{
			Feasible: true, Pareto: new(false), Slater: new(true), InDomain: true, DomainError: "why", Better: point,
			Violations: []solver.Violation{{Constraint: 11, Value: 12, Amount: 13}}, Objectives: []float64{14},
		},
	})
	want := parse(t, `{"elapsed": "1s", "result": {
		"status": "STATUS_FEASIBLE", "limit": "LIMIT_GAP", "best": {"point": [1, 2], "objectives": [3]}, "bound": 0, "gap": 3,
		"exact": true, "count": "1180591620717411303424", "multipliers": [4], "conflict": {"constraints": [5], "irreducible": true},
		"statistics": {"nodes": 6, "iterations": 7, "evaluated": 8, "cuts": 9, "gapClosedByCuts": 0.5, "threads": 10},
		"verdict": {"feasible": true, "pareto": false, "slater": true, "inDomain": true, "domainError": "why", "objectives": [14],
			"better": {"point": [1, 2], "objectives": [3]}, "violations": [{"constraint": 11, "value": 12, "amount": 13}]}}}`, &permoptv1.Event{})
	if !proto.Equal(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func inspect(request proto.Message, budget int64) *solver.FieldError {
	_, refusal := Inspect(sample.Must(proto.Marshal(request)), request.ProtoReflect().Descriptor(), budget)
	return refusal
}

func TestInspectNamesTheField(t *testing.T) {
	unknown := protowire.AppendVarint(protowire.AppendTag(nil, 99, protowire.VarintType), 1)
	for field, spoil := range map[string]func(*permoptv1.SolveRequest){
		"options":                    func(r *permoptv1.SolveRequest) { r.Options.ProtoReflect().SetUnknown(unknown) },
		"problem":                    func(r *permoptv1.SolveRequest) { r.Problem.ProtoReflect().SetUnknown(unknown) },
		"request":                    func(r *permoptv1.SolveRequest) { r.ProtoReflect().SetUnknown(unknown) },
		"solve.method":               func(r *permoptv1.SolveRequest) { r.GetSolve().Method = 77 },
		"domain.permutations.subset": func(r *permoptv1.SolveRequest) { r.Problem.Domain.GetPermutations().Subset = -1 },
		"constraints[0].expression.squares[1]": func(r *permoptv1.SolveRequest) {
			r.Problem.Constraints[0].Expression.Squares[1].ProtoReflect().SetUnknown(unknown)
		},
	} {
		request := parse(t, fullRequest, &permoptv1.SolveRequest{})
		if refusal := inspect(request, 1<<20); refusal != nil {
			t.Fatal(refusal)
		}
		spoil(request)
		for _, message := range []proto.Message{request, &permoptv1.CreateJobRequest{Request: request}} {
			if refusal := inspect(message, 1<<20); refusal == nil || refusal.Field != field {
				t.Errorf("%T: got %v, want a refusal of %s", message, refusal, field)
			}
		}
	}
}

func TestInspectCountsWhatDecodingWouldTake(t *testing.T) {
	request := &permoptv1.SolveRequest{Problem: &permoptv1.Problem{Constraints: make([]*permoptv1.Constraint, 10_000)}}
	if refusal := inspect(request, 10*int64(proto.Size(request))); refusal == nil || !strings.HasPrefix(refusal.Field, "constraints[") {
		t.Errorf("got %v", refusal)
	}
}

// Whatever passes the inspection decodes, and translates without a panic.
func FuzzInspect(f *testing.F) {
	f.Add(sample.Must(proto.Marshal(parse(f, fullRequest, &permoptv1.SolveRequest{}))))
	f.Fuzz(func(t *testing.T, data []byte) {
		request := &permoptv1.SolveRequest{}
		if _, refusal := Inspect(data, request.ProtoReflect().Descriptor(), math.MaxInt64); refusal != nil {
			return
		}
		if err := proto.Unmarshal(data, request); err != nil {
			t.Fatal(err)
		}
		_, _ = Request(request)
	})
}
