package auto

import "github.com/permopt/permopt/solver/internal/search"

// localize takes over linear models whose equalities make the linear programme useless.
func localize(*search.Run, *search.Best) {}
