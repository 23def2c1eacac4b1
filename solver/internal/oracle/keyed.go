package oracle

import (
	"cmp"
	"slices"
)

type keyed struct {
	key      float64
	position int
}

// insertionSort sorts keys that are nearly in order. It gives up, and says so, if they are not.
func insertionSort(keys []keyed) bool {
	budget := 8*len(keys) + 256
	for a := 1; a < len(keys); a++ {
		item, b := keys[a], a
		for ; b > 0 && keys[b-1].key > item.key; b-- {
			keys[b] = keys[b-1]
		}
		keys[b] = item
		budget -= a - b
		if budget < 0 {
			return false
		}
	}
	return true
}

// bucketSort deals the keys into equal ranges and sorts each. Weights are mostly spread smoothly,
// which makes this several times faster than comparing; a range that takes too many is compared.
func bucketSort(keys, spare []keyed) {
	const buckets = 256
	low, high := keys[0].key, keys[0].key
	for _, k := range keys {
		if k.key < low {
			low = k.key
		} else if k.key > high {
			high = k.key
		}
	}
	scale := (buckets - 1) / (high - low)
	if !(scale < 1e300) {
		compareSort(keys)
		return
	}
	var ends [buckets + 1]int
	for _, k := range keys {
		ends[int((k.key-low)*scale)+1]++
	}
	for b := range buckets {
		ends[b+1] += ends[b]
	}
	for _, k := range keys {
		b := int((k.key - low) * scale)
		spare[ends[b]] = k
		ends[b]++
	}
	copy(keys, spare)
	start := 0
	for _, end := range ends[:buckets] {
		switch part := keys[start:end]; {
		case len(part) > len(keys)/2:
			compareSort(part)
		case len(part) > 48 || !insertionSort(part):
			bucketSort(part, spare)
		}
		start = end
	}
}

func compareSort(keys []keyed) {
	slices.SortFunc(keys, func(a, b keyed) int { return cmp.Compare(a.key, b.key) })
}
