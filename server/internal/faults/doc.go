// Package faults tests the promises about durable jobs on real processes, by killing and freezing
// them under load. The long version is:
//
//	go test ./server/internal/faults -v -timeout 30m -kills 100
package faults
