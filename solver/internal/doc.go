// Package internal holds the floors of the solver. No floor imports one above it, as its test checks.
// docs/architecture.md is the map.
package internal
