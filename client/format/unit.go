package format

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
)

// units are those that may follow a number, as [unitKey] spells them.
const units = " g mg kg t oz lb gmm gcm gm gin kgmm kgcm kgm ozin lbin n nm nmm ncm mm cm m " +
	"mah ah mwh wh kwh v mv w kw ohm mohm nf uf s min h % "

// measureUnits are those of the masses, moments and capacities that people balance.
const measureUnits = " g mg kg t oz lb gmm gcm gm gin kgmm kgcm kgm ozin lbin nmm ncm mah ah mwh wh kwh "

var unitSynonyms = map[string]string{
	"gr": "g", "gram": "g", "grams": "g", "lbs": "lb", "inoz": "ozin", "inlb": "lbin", "ω": "ohm", "mω": "mohm", "µf": "uf",
	"г": "g", "гр": "g", "кг": "kg", "гмм": "gmm", "гсм": "gcm", "мач": "mah", "ач": "ah",
}

// unitKey is the same for every spelling of a unit, such as "g·mm" and "G*MM".
func unitKey(text string) string {
	key := strings.Map(func(c rune) rune {
		if strings.ContainsRune("·⋅*.- ", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, text)
	return cmp.Or(unitSynonyms[key], key)
}

func isUnit(text string) bool { return among(units, unitKey(text)) }

// splitHeading takes the unit off "Mass (g)", "mass_g", "Mass, g" or "mass in g". What stands in
// brackets may also be a unit that is not in the list, or a remark.
func splitHeading(heading string) (name, unit string) {
	heading = strings.NewReplacer("（", "(", "）", ")").Replace(heading)
	if open := strings.LastIndexAny(heading, "(["); open >= 0 && strings.ContainsAny(heading[len(heading)-1:], ")]") {
		return strings.TrimSpace(heading[:open]), strings.TrimSpace(heading[open+1 : len(heading)-1])
	}
	cut := strings.LastIndexAny(heading, " _,/\n") + 1
	if last := heading[cut:]; isUnit(last) && (cut > 0 || len(last) > 1 || last == "g") { // a lone w or m is a name
		return strings.TrimSuffix(strings.TrimRight(heading[:cut], " _,/\n"), " in"), last
	}
	return heading, ""
}

// unit returns the unit of a column. The caller, the heading, the row of units, each number and a
// column of units may all state it. Nothing is converted, so they must agree.
func (s *sheet) unit(column int, given string) (string, error) {
	var stated []word
	if s.header != nil {
		_, unit := splitHeading(s.header.cell(column).text)
		stated = append(stated, word{unit, s.header.cell(column).at})
	}
	if column < len(s.units) {
		stated = append(stated, word{strings.Trim(s.units[column].text, "()[]"), s.units[column].at})
	}
	known := func(w word) bool { return isUnit(w.text) }
	headed, beside := given != "" || slices.ContainsFunc(stated, known), mentions(unitWords, s.heading(column+1))
	var bare []word // numbers without a unit
	for _, r := range s.rows {
		cell := r.cell(column)
		if own := splitQuantity(cell).unit; own != "" {
			stated = append(stated, word{own, cell.at})
		} else if next := r.cell(column + 1); beside && known(next) {
			stated = append(stated, next)
		} else {
			bare = append(bare, cell)
		}
	}
	unit, source := given, "as given"
	for _, w := range stated {
		switch {
		case !known(w):
		case unit == "":
			unit, source = w.text, "as above"
		case unitKey(w.text) != unitKey(unit):
			return "", s.src.errorAt(w.at, "this is in %.40s, not in %.40s %s, and units are not converted", w.text, unit, source)
		}
	}
	if len(bare) > 0 && !headed && unit != "" {
		s.src.warnAt(bare[0].at, "", "%.40q is taken to be in %.40s, like other numbers in its column", bare[0].text, unit)
	}
	_, unlisted := splitHeading(s.heading(column))
	return cmp.Or(unit, unlisted), nil
}
