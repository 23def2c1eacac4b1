package model

// Scaled returns the values as multiples of one unit, or nil if they do not fit in integers.
// The slice must not be changed.
func (d *Domain) Scaled() (multiples []int64, unit float64) { return d.ints, d.unit.value(1) }
