package format

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
)

// reservedNames mean something else in a formula.
const reservedNames = " x n p before items pos abs min max sum all any len range for in if else and or not "

var (
	nameInFormula = regexp.MustCompile(`'[^']*'|"[^"]*"|[\pL_][\pL\pN_]*`)
	loopedOver    = regexp.MustCompile(`\bin\s+([\pL_][\pL\pN_]*)\s*\[[^:\n]*?\]`)
)

// A vocabulary holds the names that a problem's formulas use, so that a table's columns can take them.
type vocabulary struct {
	spelling map[string]string // by the folded name
	nested   map[string]bool   // lists whose entries are looped over, as in "for a in after[i]"
	series   map[string]bool
}

func vocabularyOf(problem *permoptv1.Problem) vocabulary {
	v := vocabulary{spelling: map[string]string{}, nested: map[string]bool{}, series: map[string]bool{}}
	var formulas []string
	for _, series := range problem.GetSeries() {
		formulas = append(formulas, series.GetFormula())
		v.series[series.GetName()] = true
	}
	for _, objective := range problem.GetObjectives() {
		formulas = append(formulas, objective.GetMinimize().GetFormula(), objective.GetMaximize().GetFormula())
	}
	for _, constraint := range problem.GetConstraints() {
		formulas = append(formulas, constraint.GetRequire(), constraint.GetExpression().GetFormula())
	}
	text := strings.Join(formulas, "\n")
	for _, name := range nameInFormula.FindAllString(text, -1) {
		if !v.isTaken(name) {
			v.spelling[folded(name)] = name
		}
	}
	for _, match := range loopedOver.FindAllStringSubmatch(text, -1) {
		v.nested[match[1]] = true
	}
	return v
}

func (v vocabulary) isTaken(name string) bool { return among(reservedNames, name) || v.series[name] }

// listName returns the name of the list that a column becomes, and whether a formula uses it.
// "Due date (h)" becomes due_date, unless a formula spells it otherwise, as dueDate or due_date_h.
func (v vocabulary) listName(heading string) (name string, used bool) {
	bare, _ := splitHeading(heading)
	for _, candidate := range []string{heading, bare} {
		if spelling, ok := v.spelling[folded(snakeCase(candidate))]; ok {
			return spelling, true
		}
	}
	name = snakeCase(cmp.Or(bare, heading))
	if v.isTaken(name) {
		name += "_"
	}
	if name != "" && isDigit(name[0]) {
		name = "_" + name
	}
	return name, false
}

func snakeCase(text string) string {
	return strings.Join(strings.FieldsFunc(loosely(text), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }), "_")
}
