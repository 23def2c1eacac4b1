package model

// CountUp returns 0, 1, …, n−1.
func CountUp[T ~int | ~int32 | ~int64 | ~float64](n int) []T {
	numbers := make([]T, n)
	for i := range numbers {
		numbers[i] = T(i)
	}
	return numbers
}
