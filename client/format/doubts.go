package format

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file warns of what is read as it stands, and may not be meant so.

// fewestItems is how many it takes to judge one by the others. Among fewer, too much is chance.
const fewestItems = 4

// warnOfTotal tells of a value that is the sum of the others, whatever its row is called.
func (s *sheet) warnOfTotal(cells []word, values []float64) (warned bool) {
	total := sumOf(values)
	at := slices.IndexFunc(values, func(value float64) bool { return math.Abs(total-2*value) < 1e-4*math.Abs(value) })
	if at < 0 || len(values) < fewestItems {
		return false
	}
	s.src.warnAt(cells[at].at, "", "%.40q is the sum of the other values, and is read as an item: if it is a total, remove its row", cells[at].text)
	return true
}

func sumOf(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// warnOfLastRow tells of a last row that is named like a statistic, or holds the mean of the others
// to more decimals than they have.
func (s *sheet) warnOfLastRow(cells []word, values []float64) {
	last := len(values) - 1
	if len(values) < fewestItems {
		return
	}
	decimals := func(x float64) int {
		_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
		return len(fraction)
	}
	places := decimals(values[last])
	finest := !slices.ContainsFunc(values[:last], func(x float64) bool { return decimals(x) >= places })
	isMean := math.Abs(sumOf(values[:last])/float64(last)-values[last]) <= math.Pow10(-places)
	switch caption := s.rows[last].caption(); {
	case finest && isMean:
		s.src.warnAt(cells[last].at, "", "%.40q is the mean of the other values, and is read as an item: if it is none, remove its row", cells[last].text)
	case mentions(statisticWords, caption) && !mentions(statisticWords, s.rows[0].caption()):
		s.src.warnAt(s.rows[last][0].at, "", "%.40q is read as an item: if it is none, remove its row", caption)
	}
}

// warnOfOutliers tells of a value that is far from those of a close set. A lost decimal mark, another
// unit and a row that is no item all look like that.
func (s *sheet) warnOfOutliers(cells []word, values []float64) {
	const near, far = 1.5, 5 // as factors of the median
	median := slices.Sorted(slices.Values(values))[len(values)/2]
	within := func(factor, x float64) bool { return median/factor <= x && x <= median*factor }
	if len(values) < fewestItems || median <= 0 || !most(values, func(x float64) bool { return within(near, x) }) {
		return
	}
	for i, x := range values {
		if !within(far, x) {
			s.src.warnAt(cells[i].at, "", "%.40q is far from the other values, which are near %v: check it", cells[i].text, median)
		}
	}
}

// warnOfRepeats tells of a row that stands twice, as after pasting.
func (s *sheet) warnOfRepeats(cells []word, labels []string) {
	first, repeats := map[string]string{}, []int{}
	for i, label := range labels {
		if value, seen := first[label]; seen && value == cells[i].text {
			repeats = append(repeats, i)
		}
		first[label] = cells[i].text
	}
	if 2*len(first) <= len(labels) { // the labels name kinds, and not items
		return
	}
	for _, i := range repeats {
		s.src.warnAt(s.rows[i][0].at, "", "%.40q stands above too, with the same value, and is read as a second item", labels[i])
	}
}

// warnOfIgnored tells of columns that the user may expect to have an effect.
func (s *sheet) warnOfIgnored(values []int) {
	for j, numeric := range s.numeric {
		if !numeric || slices.Contains(values, j) {
			continue
		}
		at, texts := s.rows[0].cell(j).at, s.texts(j)
		switch {
		case mentions(placeWords, s.heading(j)) && !countsUp(texts):
			s.src.warnAt(at, "", "column %s does not place the items: their order is that of the rows", s.describe(j))
		case mentions(countWords, s.heading(j)) && slices.ContainsFunc(texts, func(text string) bool { return text != "1" }):
			s.src.warnAt(at, "", "column %s is ignored: each row is one item", s.describe(j))
		}
	}
}
