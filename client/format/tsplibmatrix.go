package format

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// A matrixLayout says which entries of each row are listed. One triangle by columns is the other by rows.
type matrixLayout struct{ lower, diagonal, upper bool }

var matrixLayouts = map[string]matrixLayout{
	"FULL_MATRIX":    {lower: true, diagonal: true, upper: true},
	"UPPER_ROW":      {upper: true},
	"LOWER_COL":      {upper: true},
	"LOWER_ROW":      {lower: true},
	"UPPER_COL":      {lower: true},
	"UPPER_DIAG_ROW": {diagonal: true, upper: true},
	"LOWER_DIAG_COL": {diagonal: true, upper: true},
	"LOWER_DIAG_ROW": {lower: true, diagonal: true},
	"UPPER_DIAG_COL": {lower: true, diagonal: true},
}

// cells returns the row and the column of each number that is listed, in their order.
func (l matrixLayout) cells(n int) [][2]int16 {
	var cells [][2]int16
	for i := range int16(n) {
		for j := range int16(n) {
			if j < i && l.lower || j == i && l.diagonal || j > i && l.upper {
				cells = append(cells, [2]int16{i, j})
			}
		}
	}
	return cells
}

func (f *tsplibFile) listedDistances(n int) (names []string, distances [][]float64, err error) {
	layoutName := f.setting("EDGE_WEIGHT_FORMAT")
	layout, known := matrixLayouts[layoutName]
	section, listed := f.entries["EDGE_WEIGHT_SECTION"]
	switch {
	case n == 0:
		return nil, nil, errorf(0, 0, "DIMENSION is missing")
	case !listed:
		return nil, nil, f.errorAt(f.end(), "the file has no EDGE_WEIGHT_SECTION")
	case !known:
		return nil, nil, f.errorAt(f.entries["EDGE_WEIGHT_FORMAT"].at, "want an EDGE_WEIGHT_FORMAT among %s", strings.Join(slices.Sorted(maps.Keys(matrixLayouts)), ", "))
	}
	cells := layout.cells(n)
	var numbers []float64
	for w := range section.fields() {
		x, err := f.number(w)
		if err != nil {
			return nil, nil, err
		}
		if len(numbers) > len(cells) {
			return nil, nil, f.errorAt(w.at, "%s of DIMENSION %d has %d numbers, but more are listed", layoutName, n, len(cells))
		}
		numbers = append(numbers, x)
	}
	if f.setting("TYPE") == "SOP" && len(numbers) > 0 && numbers[0] == float64(n) {
		numbers = numbers[1:] // the section repeats the dimension
	}
	if len(numbers) != len(cells) {
		return nil, nil, f.errorAt(section.at+len(section.text), "%s of DIMENSION %d has %d numbers, but %d are listed", layoutName, n, len(cells), len(numbers))
	}
	distances = newMatrix(n)
	for k, cell := range cells {
		i, j := cell[0], cell[1]
		distances[i][j] = numbers[k]
		if layout.lower != layout.upper {
			distances[j][i] = numbers[k]
		}
	}
	for i := range n {
		distances[i][i] = 0
		names = append(names, strconv.Itoa(i+1))
	}
	return names, distances, nil
}
