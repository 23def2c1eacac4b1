package format

import (
	"slices"
	"strconv"
	"strings"
)

// This file chooses the columns of the values and of the labels.

// valueColumn takes the one column of numbers that are neither labels nor all the same, or else the
// one of those whose heading or unit says that it measures the items.
func (s *sheet) valueColumn(wanted string) (int, error) {
	if wanted != "" {
		return s.columnNamed(wanted, "column")
	}
	var candidates []int
	for j, numeric := range s.numeric {
		if numeric {
			candidates = append(candidates, j)
		}
	}
	narrow := func(keep func(j int) bool) {
		if kept := slices.DeleteFunc(slices.Clone(candidates), func(j int) bool { return !keep(j) }); len(kept) > 0 {
			candidates = kept
		}
	}
	varies := func(j int) bool { return len(slices.Compact(s.texts(j))) > 1 }
	narrow(func(j int) bool { return s.measures(j) || !s.numbersRows(j) })
	// Equal values are more likely a rating than what was measured, but that is not sure.
	isRating := func(j int) bool { return !varies(j) || mentions(ratingWords, s.heading(j)) }
	if slices.ContainsFunc(candidates, func(j int) bool { return s.measures(j) && !isRating(j) }) {
		narrow(func(j int) bool { return !isRating(j) && (s.measures(j) || s.isBareReading(j)) })
	}
	narrow(func(j int) bool { return s.measures(j) || varies(j) })
	if len(candidates) == 1 {
		return candidates[0], s.checkNotLabels(candidates[0])
	}
	var names []string
	for _, j := range candidates[:min(len(candidates), 8)] {
		names = append(names, s.describe(j))
	}
	return 0, s.src.errorAt(s.rows[0].cell(candidates[1]).at, "several columns could hold the values: choose among %s", strings.Join(names, ", ")).settledBy("column")
}

// measures reports whether a column's heading or cells speak of a mass, a moment or a capacity.
func (s *sheet) measures(j int) bool {
	return measures(s.heading(j)) || among(measureUnits, unitKey(splitQuantity(s.rows[0].cell(j)).unit))
}

// isBareReading reports whether a heading says that something was measured, and not what.
func (s *sheet) isBareReading(j int) bool {
	return mentions(readingWords, s.heading(j)) && onlyWords(readingWords, s.heading(j))
}

// checkNotLabels refuses to take the rows' numbers for values because the real ones are unreadable.
func (s *sheet) checkNotLabels(column int) error {
	const doubt = "only column %s holds numbers, and they look like labels"
	switch at := s.rows[0].cell(column).at; {
	case namesQuantity(s.heading(column)) || !s.numbersRows(column):
	case len(s.numeric) > 1 || len(s.header) > 1:
		return s.src.errorAt(at, doubt, s.describe(column)).settledBy("column")
	default:
		s.src.warnAt(at, "column", doubt, s.describe(column))
	}
	return nil
}

// numbersRows reports whether a column only numbers the rows.
func (s *sheet) numbersRows(j int) bool {
	texts := s.texts(j)
	_, unit := splitHeading(s.heading(j))
	return countsUp(texts) || unit == "" && mentions(labelWords, s.heading(j)) && allDigits(strings.Join(texts, ""))
}

// labelColumn takes the first column whose cells all differ, and one of text or with a fitting
// heading before one that merely counts. It returns −1 if there is none.
func (s *sheet) labelColumn(wanted string, values []int) (int, error) {
	if wanted != "" {
		return s.columnNamed(wanted, "label")
	}
	best, bestRank := -1, 0
	for j, numeric := range s.numeric {
		texts := slices.DeleteFunc(s.texts(j), func(text string) bool { return text == "" })
		if slices.Contains(values, j) || 2*len(texts) <= len(s.rows) {
			continue
		}
		rank := 0
		switch named := mentions(labelWords, s.heading(j)) && !namesQuantity(s.heading(j)); {
		case !distinct(texts) && (named || j == 0 && !numeric):
			rank = 1
		case !distinct(texts):
		case !numeric && named:
			rank = 5
		case named && !countsUp(texts), !numeric && j < values[0]:
			rank = 4
		case named, countsUp(texts):
			rank = 3
		case !numeric, j == 0 && allDigits(strings.Join(texts, "")):
			rank = 2
		}
		if rank > bestRank {
			best, bestRank = j, rank
		}
	}
	return best, nil
}

func (s *sheet) columnNamed(wanted, option string) (int, error) {
	var whole, byName []int
	var names []string
	width := max(len(s.numeric), len(s.header))
	for j := range width {
		heading := s.heading(j)
		if name, _ := splitHeading(heading); strings.EqualFold(heading, wanted) {
			whole = append(whole, j)
		} else if strings.EqualFold(name, wanted) {
			byName = append(byName, j)
		}
		if j < 12 {
			names = append(names, s.describe(j))
		}
	}
	if len(whole) == 0 {
		whole = byName
	}
	switch number, err := strconv.Atoi(wanted); {
	case len(whole) == 1:
		return whole[0], nil
	case err == nil && number >= 1 && number <= width:
		return number - 1, nil
	case len(whole) > 1:
		return 0, errorf(0, 0, "columns %d and %d are both named %.40q: give the number", whole[0]+1, whole[1]+1, wanted).settledBy(option)
	}
	return 0, errorf(0, 0, "there is no column %.40q: choose among %s", wanted, strings.Join(names, ", ")).settledBy(option)
}
