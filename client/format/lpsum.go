package format

// The sums of the LP format: 3 x - y + 2 + [ x^2 + 4 x * y ] / 2.

// sum adds terms to a row, up to the first lexeme that does not continue them.
func (r *lpReader) sum(into *row) error {
	for first := true; ; first = false {
		signum, signed := r.in.signum()
		if !signed && (!first || r.in.now.kind == relation || r.atHeading()) {
			return nil
		}
		var err error
		if r.in.accept("[") {
			err = r.bracket(into, signum)
		} else {
			err = r.term(into, signum)
		}
		if err != nil {
			return err
		}
	}
}

// term reads a number, a product of variables, or the one times the other.
func (r *lpReader) term(into *row, coefficient float64) error {
	start := r.in.now
	if start.kind == numeral {
		x, err := r.src.number(r.in.take().word)
		if err != nil {
			return err
		}
		coefficient *= x
		isLabel := r.in.now.startsLine && r.in.after(r.in.now).is(":")
		if !r.in.accept("*") && (r.in.now.kind != identifier || isLabel || r.atHeading()) {
			r.add(into, coefficient)
			return r.checkSize(start.at)
		}
	}
	var columns []int32
	for more := true; more; more = r.in.accept("*") {
		if r.in.now.kind != identifier {
			return r.in.want("a variable")
		}
		j := r.column(r.in.take().word)
		columns = append(columns, j)
		if r.in.accept("^") {
			if r.in.now.text != "2" {
				return r.in.want("the power 2")
			}
			r.in.take()
			columns = append(columns, j)
		}
	}
	r.add(into, coefficient, columns...)
	return r.checkSize(start.at)
}

// bracket reads what follows "[". In the objective it must be halved: solvers disagree on what
// it means otherwise.
func (r *lpReader) bracket(into *row, outer float64) error {
	inner := newRow("")
	for first := true; !r.in.accept("]"); first = false {
		signum, signed := r.in.signum()
		if !signed && !first {
			return r.in.want("+, - or ]")
		}
		if err := r.term(inner, signum); err != nil {
			return err
		}
	}
	switch {
	case r.in.accept("/"):
		if r.in.now.text != "2" {
			return r.in.want("the divisor 2")
		}
		r.in.take()
		outer /= 2
	case into == r.objective:
		return r.in.want(`"/ 2" after the brackets of an objective`)
	}
	for _, term := range inner.sum.Terms {
		term.Coefficient *= outer
	}
	into.sum.Terms = append(into.sum.Terms, inner.sum.Terms...)
	r.add(into, outer*inner.sum.Constant)
	return nil
}
