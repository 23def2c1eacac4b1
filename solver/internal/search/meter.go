package search

// A Meter counts the nodes of one thread without touching shared memory for each.
type Meter struct {
	run          *Run
	spent, batch int64
}

const meterBatch = 128

// Meter returns a meter for one thread, which calls Flush when it is done.
func (r *Run) Meter() Meter {
	batch := int64(meterBatch)
	for phase := r; phase != nil; phase = phase.parent {
		if phase.Settings.Nodes != 0 && (phase.parent == nil || phase.Settings.Nodes < meterBatch*meterBatch) {
			batch = 1 // the user's limit, or a small one, is kept to the node
		}
	}
	return Meter{run: r, batch: batch}
}

// Tick asks to search one more node. If it says no, the run has stopped.
func (m *Meter) Tick() bool {
	if m.spent >= m.batch {
		m.Flush()
	}
	if m.run.Stopped() {
		return false
	}
	m.spent++
	return true
}

// Flush passes the count on to the run.
func (m *Meter) Flush() {
	m.run.Spend(m.spent)
	m.spent = 0
}
