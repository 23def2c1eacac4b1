// Package faults tests the promises about durable jobs on real processes under load, which it kills,
// freezes, cuts off from each other and denies their disks. It needs Linux. The long version is:
//
//	go test ./server/internal/faults -run Campaign -v -timeout 60m -faults 100
package faults
