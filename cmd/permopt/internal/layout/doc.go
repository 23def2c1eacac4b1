// Package layout spells numbers and words, and lays them out in columns and in CSV. Users' text stays text.
package layout
