package main

import "os"

// ballast is never touched, so it takes no memory. It makes the collector wait for a larger heap,
// where its first cycles would otherwise double the time of a solve that lasts milliseconds.
var ballast []byte

func raiseHeapFloor() {
	if os.Getenv("GOGC") == "" && ballast == nil {
		ballast = make([]byte, 16<<20)
	}
}
