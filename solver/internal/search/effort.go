package search

// An Effort measures one thread's work outside the tree's own nodes, in steps of about one
// multiplication. Engines share their time by it, and not by the clock, so that a run repeats.
type Effort struct {
	Run   *Run
	Steps int64
	paid  int64
}

// StepsPerNode makes a node limit end work that visits no nodes, after a like amount of time.
const StepsPerNode = 4096

// Spend counts steps, and reports whether the work may go on.
func (e *Effort) Spend(steps int) bool {
	e.Steps += int64(steps)
	if e.Steps-e.paid < StepsPerNode {
		return true
	}
	if e.Run.Stopped() {
		return false
	}
	nodes := (e.Steps - e.paid) / StepsPerNode
	e.paid += nodes * StepsPerNode
	e.Run.Spend(nodes)
	return !e.Run.Stopped()
}

// Note counts the steps of a node that the tree has already counted.
func (e *Effort) Note(steps int) {
	e.Steps += int64(steps)
	e.paid += int64(steps)
}
