package format

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// distances returns the names of the nodes and the distance between each two. The diagonal is 0.
func (f *tsplibFile) distances() (names []string, distances [][]float64, err error) {
	n, err := f.dimension()
	if err != nil {
		return nil, nil, err
	}
	_, listed := f.entries["EDGE_WEIGHT_SECTION"]
	kind := f.setting("EDGE_WEIGHT_TYPE")
	if kind == "EXPLICIT" || kind == "" && listed {
		return f.listedDistances(n)
	}
	rule, known := metrics[kind]
	switch {
	case kind == "":
		return nil, nil, errorf(0, 0, "EDGE_WEIGHT_TYPE is missing: for points in the plane, write EDGE_WEIGHT_TYPE: EUC_2D")
	case !known:
		return nil, nil, f.errorAt(f.entries["EDGE_WEIGHT_TYPE"].at, "%.40s is not read: the types are EXPLICIT, %s", kind, strings.Join(slices.Sorted(maps.Keys(metrics)), ", "))
	case listed:
		return nil, nil, f.errorAt(f.entries["EDGE_WEIGHT_TYPE"].at, "the file lists its distances, so the type should be EXPLICIT, not %s", kind)
	}
	names, points, err := f.coordinates(n, rule.dimensions)
	if err != nil {
		return nil, nil, err
	}
	return names, f.measure(points, rule), nil
}

// A metric is one of TSPLIB's rules for the distance between two points. Each rounds in its own way.
type metric struct {
	dimensions int
	distance   func(a, b point) float64
}

type point [3]float64

var metrics = map[string]metric{
	"EUC_2D":  {2, roundedEuclidean},
	"EUC_3D":  {3, roundedEuclidean},
	"MAN_2D":  {2, manhattan},
	"MAN_3D":  {3, manhattan},
	"MAX_2D":  {2, chebyshev},
	"MAX_3D":  {3, chebyshev},
	"CEIL_2D": {2, func(a, b point) float64 { return math.Ceil(math.Sqrt(squaredDistance(a, b))) }},
	"ATT":     {2, func(a, b point) float64 { return math.Ceil(math.Sqrt(squaredDistance(a, b) / 10)) }},
	"GEO":     {2, geographical},
}

func squaredDistance(a, b point) float64 {
	sum := 0.0
	for k := range a {
		sum += float64((a[k] - b[k]) * (a[k] - b[k])) // the conversion forbids fusing, so that all machines agree
	}
	return sum
}

func roundedEuclidean(a, b point) float64 { return math.Round(math.Sqrt(squaredDistance(a, b))) }

func manhattan(a, b point) float64 {
	return math.Round(math.Abs(a[0]-b[0]) + math.Abs(a[1]-b[1]) + math.Abs(a[2]-b[2]))
}

func chebyshev(a, b point) float64 {
	return math.Round(max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1]), math.Abs(a[2]-b[2])))
}

// geographical is in kilometres, between latitudes and longitudes written as degrees.minutes.
// The published optima depend on this π, and on degrees that are truncated.
func geographical(a, b point) float64 {
	const pi, earthRadius = 3.141592, 6378.388
	radians := func(x float64) float64 {
		degrees, minutes := math.Modf(x)
		return pi * (degrees + 5*minutes/3) / 180
	}
	q1 := math.Cos(radians(a[1]) - radians(b[1]))
	q2 := math.Cos(radians(a[0]) - radians(b[0]))
	q3 := math.Cos(radians(a[0]) + radians(b[0]))
	cosine := max(-1, min(1, ((1+q1)*q2-(1-q1)*q3)/2))
	return math.Trunc(earthRadius*math.Acos(cosine) + 1)
}

func (f *tsplibFile) measure(points []point, rule metric) [][]float64 {
	distances, longest := newMatrix(len(points)), 0.0
	for i, a := range points {
		for j, b := range points[:i] {
			d := rule.distance(a, b)
			distances[i][j], distances[j][i] = d, d
			longest = max(longest, d)
		}
	}
	const coarse = 10 // below this, rounding changes every edge by up to 5% or more
	if longest < coarse && len(points) > 3 {
		f.warnAt(f.entries["EDGE_WEIGHT_TYPE"].at, "", "TSPLIB rounds each distance to a whole number, and the longest here is %v: scale the coordinates up", longest)
	}
	return distances
}

// coordinates reads a line for each node: its number, and its place. If n is 0, any count will do.
func (f *tsplibFile) coordinates(n, dimensions int) (names []string, points []point, err error) {
	const farthest = 1e15 // keeps every distance an integer that a double holds
	section, at := f.entries["NODE_COORD_SECTION"], 0
	for text := range strings.Lines(section.text) {
		line := word{text, section.at + at}.trimmed()
		at += len(text)
		if line.text == "" || line.text[0] == '#' {
			continue
		}
		fields := firstFields(line, dimensions+2)
		name := withoutZeros(fields[0].text)
		switch {
		case len(fields) != dimensions+1 || !allDigits(name):
			return nil, nil, f.errorAt(line.at, "want a node's number and %d coordinates, with spaces between, not %.60q", dimensions, line.text)
		case slices.Contains(names, name):
			return nil, nil, f.errorAt(line.at, "node %.40s is given twice", name)
		case len(names) == maxMatrixSide:
			return nil, nil, f.errorAt(line.at, "the nodes pass the limit of %d", maxMatrixSide)
		}
		var place point
		for k, w := range fields[1:] {
			if place[k], err = f.number(w); err != nil {
				return nil, nil, err
			}
			if math.Abs(place[k]) > farthest {
				return nil, nil, f.errorAt(w.at, "a coordinate passes the limit of %g", farthest)
			}
		}
		names, points = append(names, name), append(points, place)
	}
	switch {
	case len(names) == 0:
		return nil, nil, f.errorAt(f.end(), "the file has no NODE_COORD_SECTION with nodes in it")
	case n != 0 && len(names) != n:
		return nil, nil, f.errorAt(section.at+len(section.text), "DIMENSION is %d, but %d nodes are listed", n, len(names))
	}
	return names, points, nil
}

// firstFields returns at most limit of the parts of a line between spaces.
func firstFields(line word, limit int) []word {
	var fields []word
	for w := range line.fields() {
		fields = append(fields, w)
		if len(fields) == limit {
			break
		}
	}
	return fields
}
