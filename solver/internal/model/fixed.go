package model

// Fixed returns an affine expression over fewer Booleans or spins: position i becomes slot[i], in the
// same order, or keeps its rank in base if that is Free. Levels and limits keep their meaning.
func (e *Expr) Fixed(base Point, slot []int) *Expr {
	fixed := *e
	fixed.source, fixed.summands = nil, nil
	fixed.Float = e.Float.fixed(base, slot)
	if e.Exact() {
		fixed.Int = new(e.Int.fixed(base, slot))
	}
	return &fixed
}

func (f *Form[T]) fixed(base Point, slot []int) Form[T] {
	g := Form[T]{Values: f.Values, Constant: f.Constant, Rounded: f.Rounded}
	for _, e := range f.Linear {
		if slot[e.Pos] == Free {
			g.Constant += e.Coef * f.Values[base[e.Pos]]
		} else {
			g.Linear = append(g.Linear, Entry[T]{slot[e.Pos], e.Coef})
		}
	}
	return g
}
