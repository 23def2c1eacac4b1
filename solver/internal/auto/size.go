package auto

import (
	"github.com/permopt/permopt/solver/internal/band"
	"github.com/permopt/permopt/solver/internal/model"
)

// Bits bounds the binary logarithm of the number of points in a domain.
func Bits(d *model.Domain) float64 { return band.SizeBits(d, d.N) }
