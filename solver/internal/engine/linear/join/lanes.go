package join

// Lanes hold one small integer for each row, packed into three words, so that one instruction adds or
// compares several rows (Lamport, "Multiple byte processing with full-word instructions"). A struct,
// unlike an array, stays in registers.
//
// Sums and differences wrap, so a lane may borrow from its neighbour on the way. Every lane of a result
// is right if its true value fits. The top bit of a lane is its guard: with that set in y, y − x keeps
// it just where x is no greater.
type lanes struct{ a, b, c uint64 }

const words = 3

func (x lanes) plus(y lanes) lanes  { return lanes{x.a + y.a, x.b + y.b, x.c + y.c} }
func (x lanes) minus(y lanes) lanes { return lanes{x.a - y.a, x.b - y.b, x.c - y.c} }

func (x lanes) times(k uint64) lanes { return lanes{x.a * k, x.b * k, x.c * k} }

// has reports whether all the guards, which are the same in each word, are set.
func (x lanes) has(guards uint64) bool { return x.a&x.b&x.c&guards == guards }

// least returns the lesser in each lane of that many bits. Neither may have a guard set.
func (x lanes) least(y lanes, guards uint64, bits uint) lanes {
	lesser := func(x, y uint64) uint64 {
		difference := (x | guards) - y
		greater := difference & guards
		return x - difference&(greater-greater>>((bits-1)&63))
	}
	return lanes{lesser(x.a, y.a), lesser(x.b, y.b), lesser(x.c, y.c)}
}

// lane returns the k-th lane of that many bits.
func (x lanes) lane(k int, bits uint) uint64 {
	word := [words]uint64{x.a, x.b, x.c}[k%words]
	return word >> (uint(k/words) * bits) & (1<<bits - 1)
}

// inLane returns a value in the k-th lane of that many bits. The lanes take turns among the words, so
// the first two are the low ends of a and b.
func inLane(k int, bits uint, value uint64) lanes {
	value <<= uint(k/words) * bits
	switch k % words {
	case 0:
		return lanes{a: value}
	case 1:
		return lanes{b: value}
	}
	return lanes{c: value}
}
