package format

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// A tsplibFile is a file as Reinelt's "TSPLIB 95" defines it: lines of KEYWORD: value, then sections
// of numbers.
type tsplibFile struct {
	*source
	entries map[string]word // what follows each keyword; for a section, all its lines
}

// The sections that are read or that change nothing. Any other states a problem of another kind.
var tsplibSections = []string{"NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "FIXED_EDGES_SECTION", "DISPLAY_DATA_SECTION"}

var tsplibKeyword = regexp.MustCompile(`^([A-Za-z]\w*)[\s\p{Zs}]*[:=]?`)

func readTSPLIB(src *source) (*permoptv1.Problem, error) {
	f := tsplibFile{source: src, entries: map[string]word{}}
	if err := f.split(); err != nil {
		return nil, err
	}
	names, distances, err := f.distances()
	if err != nil {
		return nil, err
	}
	if f.setting("TYPE") == "SOP" {
		return f.sequentialOrdering(names, distances)
	}
	return f.tour(names, distances)
}

func (f *tsplibFile) split() error {
	section := ""
	for line := range f.lines() {
		line = line.trimmed()
		if line.text == "" || line.text[0] == '#' && section == "" {
			continue
		}
		var match []string
		if !isDigit(line.text[0]) {
			match = tsplibKeyword.FindStringSubmatch(line.text)
		}
		if match != nil && section != "" && !isTSPLIBKeyword(strings.ToUpper(match[1])) {
			match = nil // a faulty line of the section, which its reader will name
		}
		if match == nil && section == "" {
			return f.errorAt(line.at, "want a keyword such as DIMENSION or NODE_COORD_SECTION, not %.40q", line.text)
		}
		if match == nil {
			start := f.entries[section].at
			f.entries[section] = word{f.text[start : line.at+len(line.text)], start}
			continue
		}
		keyword := strings.ToUpper(match[1])
		if keyword == "EOF" {
			break
		}
		if err := f.add(keyword, line, line.from(len(match[0])).trimmed()); err != nil {
			return err
		}
		section = ""
		if strings.HasSuffix(keyword, "_SECTION") {
			section = keyword
		}
	}
	return nil
}

func (f *tsplibFile) add(keyword string, line, value word) error {
	_, repeated := f.entries[keyword]
	f.entries[keyword] = value
	switch {
	case repeated && keyword != "COMMENT":
		return f.errorAt(line.at, "%.40s is given twice", keyword)
	case keyword == "TYPE" && !among(" TSP ATSP SOP ", f.setting("TYPE")):
		return f.errorAt(value.at, "the type %.40q is not read: only TSP, ATSP and SOP are", value.text)
	case strings.HasSuffix(keyword, "_SECTION") && !slices.Contains(tsplibSections, keyword):
		return f.errorAt(line.at, "%.40s is not read: the sections are %s", keyword, strings.Join(tsplibSections, ", "))
	case !isTSPLIBKeyword(keyword):
		f.warnAt(line.at, "", "%.40q is no keyword of TSPLIB, so the line is left out", keyword)
	}
	return nil
}

func isTSPLIBKeyword(keyword string) bool {
	const settings = " NAME TYPE COMMENT DIMENSION EDGE_WEIGHT_TYPE EDGE_WEIGHT_FORMAT NODE_COORD_TYPE DISPLAY_DATA_TYPE EOF "
	return among(settings, keyword) || strings.HasSuffix(keyword, "_SECTION")
}

// setting returns the first word after a keyword, in capitals: a remark may follow it.
func (f *tsplibFile) setting(keyword string) string {
	for w := range f.entries[keyword].fields() {
		return strings.ToUpper(w.text)
	}
	return ""
}

// dimension returns the number of nodes, or 0 if the file does not say.
func (f *tsplibFile) dimension() (int, error) {
	given, ok := f.entries["DIMENSION"]
	if !ok {
		return 0, nil
	}
	n, err := strconv.Atoi(f.setting("DIMENSION"))
	switch {
	case err != nil || n < 1:
		return 0, f.errorAt(given.at, "DIMENSION is a whole number from 1, not %.40q", given.text)
	case n > maxMatrixSide:
		return 0, f.errorAt(given.at, "%d nodes pass the limit of %d", n, maxMatrixSide)
	}
	return n, nil
}

func (f *tsplibFile) tour(names []string, distances [][]float64) (*permoptv1.Problem, error) {
	problem := orderingProblem(f.entries["NAME"].text, names, "length", "sum(distance[x[p-1], x[p]] for p in range(n))")
	problem.Data.Fields["distance"] = matrixValue(distances)
	fixed, err := f.fixedEdges(names)
	if len(fixed) > 0 {
		rule := "all(abs(pos(a) - pos(b)) == 1 or abs(pos(a) - pos(b)) == n - 1 for a, b in fixed)"
		if f.setting("TYPE") == "ATSP" {
			rule = "all(pos(b) - pos(a) == 1 or pos(a) - pos(b) == n - 1 for a, b in fixed)"
		}
		problem.Data.Fields["fixed"] = pairsValue(fixed)
		problem.Constraints = []*permoptv1.Constraint{{Name: "fixed edges", Require: rule}}
	}
	return problem, err
}

// fixedEdges reads pairs of nodes, up to a closing −1.
func (f *tsplibFile) fixedEdges(names []string) ([][]string, error) {
	var ends []string
	section := f.entries["FIXED_EDGES_SECTION"]
	for w := range section.fields() {
		if w.text == "-1" {
			continue
		}
		if !slices.Contains(names, withoutZeros(w.text)) {
			return nil, f.errorAt(w.at, "there is no node %.40q", w.text)
		}
		if len(ends) == 2*len(names) {
			return nil, f.errorAt(w.at, "a tour of %d nodes has no more than %[1]d edges to fix", len(names))
		}
		ends = append(ends, withoutZeros(w.text))
	}
	if len(ends)%2 != 0 {
		return nil, f.errorAt(section.at+len(section.text), "the last fixed edge has only one end")
	}
	return slices.Collect(slices.Chunk(ends, 2)), nil
}

// withoutZeros turns the number 007 into 7.
func withoutZeros(id string) string {
	for len(id) > 1 && id[0] == '0' {
		id = id[1:]
	}
	return id
}

// sequentialOrdering is a path from the first node to the last, where a cost of −1 from i to j puts
// j anywhere before i.
func (f *tsplibFile) sequentialOrdering(names []string, costs [][]float64) (*permoptv1.Problem, error) {
	if fixed, ok := f.entries["FIXED_EDGES_SECTION"]; ok {
		return nil, f.errorAt(fixed.at, "fixed edges are read only for tours")
	}
	last := len(names) - 1
	var needs [][]string
	for i, row := range costs {
		for j, cost := range row {
			if cost != -1 {
				continue
			}
			row[j] = 0               // no feasible path takes this step
			if j != 0 && i != last { // the fixed ends say the rest
				needs = append(needs, []string{names[j], names[i]})
			}
		}
	}
	problem := orderingProblem(f.entries["NAME"].text, names, "cost", "sum(cost[x[p], x[p+1]] for p in range(n - 1))")
	problem.Data.Fields["cost"] = matrixValue(costs)
	problem.Constraints = []*permoptv1.Constraint{
		{Name: "start", Require: "x[0] == '" + names[0] + "'"},
		{Name: "end", Require: "x[-1] == '" + names[last] + "'"},
	}
	if len(needs) > 0 {
		problem.Data.Fields["needs"] = pairsValue(needs)
		problem.Constraints = append(problem.Constraints, &permoptv1.Constraint{Name: "precedences", Require: "all(pos(a) < pos(b) for a, b in needs)"})
	}
	return problem, nil
}
