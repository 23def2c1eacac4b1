package join

// An arena hands out slices that live until its reset. Unlike a growing slice it never copies, which
// matters because fresh memory is much of the cost of a short search.
type arena[T any] struct {
	chunks [][]T
	next   int // the first chunk not yet drawn on
	rest   []T // of the chunk before that
	taken  int
}

const leastChunk = 512

func (a *arena[T]) reset() { a.next, a.rest, a.taken = 0, nil, 0 }

// take returns a slice whose contents are stale.
func (a *arena[T]) take(length int) []T {
	if length > len(a.rest) {
		if a.next == len(a.chunks) {
			a.chunks = append(a.chunks, nil)
		}
		if len(a.chunks[a.next]) < length {
			a.chunks[a.next] = make([]T, max(length, leastChunk+a.taken/2))
		}
		a.rest, a.next = a.chunks[a.next], a.next+1
	}
	slice := a.rest[:length:length]
	a.rest, a.taken = a.rest[length:], a.taken+length
	return slice
}
