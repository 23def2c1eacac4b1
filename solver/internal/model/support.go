package model

import "slices"

// HasTables reports whether the form looks at ranks, and so at every position.
func (f *Form[T]) HasTables() bool { return len(f.Assignment)+len(f.Quadratic) > 0 }

// Degree returns the highest degree of the form's parts other than tables, and at least 1.
func (f *Form[T]) Degree() int {
	degree := 1 + min(1, len(f.Squares))
	for _, t := range f.Terms {
		degree = max(degree, len(t.Vars))
	}
	return degree
}

// Size returns about the number of steps that At takes.
func (f *Form[T]) Size() int {
	size := 1 + len(f.Linear) + len(f.Assignment)/max(1, len(f.Values))
	for _, t := range f.Terms {
		size += len(t.Vars)
	}
	for _, s := range f.Squares {
		size += 1 + len(s.Linear)
	}
	for _, q := range f.Quadratic {
		size += len(q.Flow)
	}
	return size
}

// Support returns, ascending, those of the n positions that the form mentions.
func (f *Form[T]) Support(n int) []int {
	var support []int
	if f.HasTables() {
		for i := range n {
			support = append(support, i)
		}
		return support
	}
	for _, e := range f.Linear {
		support = append(support, e.Pos)
	}
	for _, t := range f.Terms {
		support = append(support, t.Vars...)
	}
	for _, s := range f.Squares {
		for _, e := range s.Linear {
			support = append(support, e.Pos)
		}
	}
	if len(support) > n { // marking is then quicker than sorting
		mentioned := make([]bool, n)
		for _, i := range support {
			mentioned[i] = true
		}
		support = nil
		for i, yes := range mentioned {
			if yes {
				support = append(support, i)
			}
		}
	}
	slices.Sort(support)
	return slices.Compact(support)
}
