package lanes

import (
	"math"
	"slices"
)

// A View reads a table as a matrix of rows: row (a, b) starts at a·Outer + b·Inner.
type View struct {
	Table               []float32
	Width, Outer, Inner int
}

// The bits of a float32, read as an integer, are close to octave·log₂ of it plus the bits of 1
// (Schraudolph, "A fast, compact approximation of the exponential function").
const (
	octave  = 1 << 23
	oneBits = 127 * octave
)

// power returns about 2^(x/octave) for x ≤ 0, and never a subnormal number, as those are slow.
func power(x float32) float32 { return math.Float32frombits(uint32(max(int64(x)+oneBits, octave))) }

// logarithm is the inverse of power.
func logarithm(x float32) float32 { return float32(int32(math.Float32bits(x)) - oneBits) }

// SoftMinOf is [SoftMin] along one list, for a temperature above 0.
func SoftMinOf(list []float32, temperature float32) float32 {
	least, bits, sum := slices.Min(list), octave/temperature, float32(0)
	for _, x := range list {
		sum += power((least - x) * bits)
	}
	return least - logarithm(sum)/bits
}

// SoftMin sets out[a][j] to about −T·log₂ Σ_b 2^(−x_b/T), for x_b = view(a, b)[j] − less[b][j] and
// T the temperature. At a temperature of 0 that is exactly the least x_b.
func SoftMin(out []float32, view View, less []float32, temperature float32) {
	width := view.Width
	outs, terms := len(out)/width, len(less)/width
	table := view.Table[:(outs-1)*view.Outer+(terms-1)*view.Inner+width]
	if Fast {
		softMinAVX2(&out[0], &table[0], &less[0], outs, terms, width, view.Outer, view.Inner, temperature/octave)
		return
	}
	for a := range outs {
		for j := 0; j < width; j += Width {
			softMinPlain((*[Width]float32)(out[a*width+j:]), table[a*view.Outer+j:], less[j:], terms, view.Inner, width, temperature/octave)
		}
	}
}

func softMinPlain(out *[Width]float32, table, less []float32, terms, tableStride, lessStride int, perBit float32) {
	var least, sum [Width]float32
	for j := range least {
		least[j] = table[j] - less[j]
	}
	for b := 1; b < terms; b++ {
		x, y := (*[Width]float32)(table[b*tableStride:]), (*[Width]float32)(less[b*lessStride:])
		for j := range least {
			least[j] = min(least[j], x[j]-y[j])
		}
	}
	*out = least
	if perBit == 0 {
		return
	}
	bits := 1 / perBit
	for b := range terms {
		x, y := (*[Width]float32)(table[b*tableStride:]), (*[Width]float32)(less[b*lessStride:])
		for j := range sum {
			sum[j] += power((least[j] - (x[j] - y[j])) * bits)
		}
	}
	for j := range sum {
		out[j] -= logarithm(sum[j]) * perBit
	}
}
