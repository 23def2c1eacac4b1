package search

import (
	"slices"
	"sync"
)

// credits are the names of what has worked on a run, in the order of their first turns.
type credits struct {
	lock  sync.Mutex
	names []string
}

// Credit records that an engine or a heuristic has a turn.
func (c *credits) Credit(name string) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if !slices.Contains(c.names, name) {
		c.names = append(c.names, name)
	}
}

// Engines returns the names that were credited.
func (c *credits) Engines() []string {
	c.lock.Lock()
	defer c.lock.Unlock()
	return slices.Clone(c.names)
}
