// Package pool finds which item stands in each position of a point. A point holds only values, and
// equal values are interchangeable, but people want their items' labels.
package pool

import "fmt"

// Assign returns, for each position, the index of an item with that position's value. Each item
// serves once. fixed maps positions to the items that must stand there; of other equal items the
// first are taken.
func Assign(values, point []float64, fixed map[int]int) ([]int, error) {
	taken := make(map[int]bool, len(fixed))
	for _, item := range fixed {
		taken[item] = true
	}
	free := map[float64][]int{}
	for item, value := range values {
		if !taken[item] {
			free[value] = append(free[value], item)
		}
	}
	items := make([]int, len(point))
	for position, value := range point {
		item, isFixed := fixed[position]
		switch queue := free[value]; {
		case isFixed && values[item] == value:
			items[position] = item
		case isFixed || len(queue) == 0:
			return nil, fmt.Errorf("no item with the value %v is left for position %d", value, position)
		default:
			items[position], free[value] = queue[0], queue[1:]
		}
	}
	return items, nil
}
