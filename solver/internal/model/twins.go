package model

import "slices"

// Twins returns for each position the first that can trade values with it at any point, changing no
// expression. It returns nil if no two can, and for a subset or a model that is not linear.
func (m *Model) Twins() []int {
	if m.Subset != All || !m.Linear() {
		return nil
	}
	first := make([]int, m.N)
	alike := m.Every(func(e *Expr) bool {
		if e.Exact() {
			return refine(first, e.Int)
		}
		return refine(first, &e.Float)
	})
	if !alike {
		return nil
	}
	return first
}

// refine parts the twins that a form tells apart, and reports whether any remain.
func refine[T Number](first []int, f *Form[T]) (remain bool) {
	coefs, k := Dense(f.Linear, len(first)), len(f.Assignment)/len(first)
	before := slices.Clone(first)
	for i := range first {
		first[i] = i
		for j := before[i]; j < i; j++ {
			if first[j] == j && before[j] == before[i] && coefs[j] == coefs[i] && slices.Equal(f.Assignment[j*k:][:k], f.Assignment[i*k:][:k]) {
				first[i], remain = j, true
				break
			}
		}
	}
	return remain
}
