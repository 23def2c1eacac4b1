//go:build !amd64

package lanes

// Fast says whether the processor takes [Width] columns at once.
var Fast = false

// These are never called.

func combineAVX2(_, _, _, _ *float32, _, _ int, _ float32)       {}
func addScaledAVX2(_, _ *float32, _ int, _ float32)              {}
func addRowsAVX2(_, _ *float32, _, _ int)                        {}
func largestAVX2(_, _ *float32, _, _ int)                        {}
func approachAVX2(_, _, _ *float32, _, _ int, _ float32)         {}
func softMinAVX2(_, _, _ *float32, _, _, _, _, _ int, _ float32) {}
