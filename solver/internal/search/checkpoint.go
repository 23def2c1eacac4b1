package search

import "slices"

// Budgeted reports whether this is a phase that may end, by a budget of nodes, before the run does.
func (r *Run) Budgeted() bool {
	for ; r.parent != nil; r = r.parent {
		if r.Settings.Nodes != 0 {
			return true
		}
	}
	return false
}

// AnnounceCheckpoint streams a checkpoint, unless the reader has yet to take the last.
func (f *feed) AnnounceCheckpoint(data []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !slices.ContainsFunc(f.queue, func(news News) bool { return news.Checkpoint != nil }) {
		f.push(News{Checkpoint: data, lasting: true})
	}
}

// Listed returns the number of final points.
func (f *feed) Listed() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.listed
}

// ListFrom counts the final points that an earlier run has streamed. Call it before the search starts.
func (f *feed) ListFrom(listed int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.listed = listed
}
