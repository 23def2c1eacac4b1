package lanes

import "golang.org/x/sys/cpu"

// Fast says whether the processor takes [Width] columns at once.
var Fast = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func combineAVX2(out, table, base, shifts *float32, rows, width int, weight float32)

//go:noescape
func addScaledAVX2(out, table *float32, count int, weight float32)

//go:noescape
func addRowsAVX2(sum, table *float32, rows, width int)

//go:noescape
func approachAVX2(out, goal, shift *float32, rows, width int, share float32)

//go:noescape
func softMinAVX2(out, table, less *float32, outs, terms, width, outer, inner int, perBit float32)

//go:noescape
func largestAVX2(most, table *float32, rows, width int)
