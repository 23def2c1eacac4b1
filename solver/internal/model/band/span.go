package band

// A Span is the integers from Low to High.
type Span struct{ Low, High int64 }

// Empty reports whether the span holds nothing.
func (s Span) Empty() bool { return s.Low > s.High }

// Within reports whether all of s lies in t.
func (s Span) Within(t Span) bool { return t.Low <= s.Low && s.High <= t.High }

// Meets reports whether s, which is not empty, reaches into t.
func (s Span) Meets(t Span) bool { return s.Low <= t.High && t.Low <= s.High }

// Clip returns the part of s that lies in t.
func (s Span) Clip(t Span) Span { return Span{max(s.Low, t.Low), min(s.High, t.High)} }

// Shift adds a number to both ends.
func (s Span) Shift(by int64) Span { return Span{s.Low + by, s.High + by} }

// Minus returns the differences of a member of s and a member of t.
func (s Span) Minus(t Span) Span { return Span{s.Low - t.High, s.High - t.Low} }

// ClipBy is Clip for a span that holds only Low plus multiples of step.
func (s Span) ClipBy(t Span, step int64) Span {
	c := s.Clip(t)
	if step > 1 && !c.Empty() {
		c.Low += (step - (c.Low-s.Low)%step) % step
		c.High -= (c.High - s.Low) % step
	}
	return c
}
