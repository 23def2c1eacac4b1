package wire

import (
	"maps"
	"regexp"
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// firstRelease has, for each message and enum that a request of the first stored format could hold, its
// greatest number. It never changes.
var firstRelease = map[protoreflect.Name]int32{
	"Problem": 5, "Domain": 2, "Permutations": 4, "Subset": 3, "Booleans": 2, "Objective": 3,
	"Constraint": 4, "Expression": 7, "Term": 2, "Square": 3, "QuadraticAssignment": 2, "SolveRequest": 8,
	"Options": 5, "SolveTask": 7, "EnumerateTask": 2, "CountTask": 1, "BoundTask": 1, "ParetoTask": 3,
	"CheckTask": 1, "Method": 10, "Relaxation": 4, "Efficiency": 3,
}

// formulas names the language of formulas beyond polynomials. Give it a new name, and let [Knows] keep
// the old, when a release adds to that language.
const formulas = "formulas 2"

// polynomial matches only formulas that the first release could read: sums of plain products.
var polynomial = regexp.MustCompile(`^[\s(+-]*\w+(\.\d*)?([\s)]*(\^\s*\d+[\s)]*)?[*+-][\s(+-]*\w+(\.\d*)?)*[\s)]*(\^\s*\d+[\s)]*)?$`)

// Needs names what a request uses that the first release did not know: fields, values of enums and
// formulas. A worker would skip such a field in silence, and answer another question.
func Needs(request *permoptv1.SolveRequest) []string {
	needs := map[string]bool{}
	collectNeeds(request.ProtoReflect(), needs)
	return slices.Sorted(maps.Keys(needs))
}

func collectNeeds(message protoreflect.Message, needs map[string]bool) {
	if message.Descriptor().FullName().Parent() != permoptv1.File_permopt_v1_solver_proto.Package() {
		return
	}
	greatest := firstRelease[message.Descriptor().Name()]
	for field, value := range message.Range {
		if int32(field.Number()) > greatest {
			needs[string(field.FullName())] = true
		}
		switch {
		case field.IsMap() && field.MapValue().Message() != nil:
			for _, item := range value.Map().Range {
				collectNeeds(item.Message(), needs)
			}
		case field.IsList() && field.Message() != nil:
			for i := range value.List().Len() {
				collectNeeds(value.List().Get(i).Message(), needs)
			}
		case field.IsMap(), field.IsList():
		case field.Message() != nil:
			collectNeeds(value.Message(), needs)
		case field.Enum() != nil && int32(value.Enum()) > firstRelease[field.Enum().Name()]:
			if named := field.Enum().Values().ByNumber(value.Enum()); named != nil {
				needs[string(named.FullName())] = true
			}
		case field.Name() == "formula" && !polynomial.MatchString(value.String()):
			needs[formulas] = true
		}
	}
}

// Knows reports whether this release understands one of the [Needs] of any release.
func Knows(need string) bool {
	_, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(need))
	return err == nil || need == formulas
}
