// Package ties is a dual simplex that works on the permutohedron directly.
//
// For multipliers λ the Lagrangian sorts the positions by weight w = c + Aᵀλ. It is concave and
// piecewise linear in λ, with breakpoints only where two weights are equal or a multiplier is 0. So a
// basis is m such conditions: ties between neighbours in the order, and rows with slack. Positions that
// are tied form a block, and share its values fractionally. A pivot releases a condition whose primal
// side is infeasible (dual steepest edge), and moves λ until the Lagrangian stops rising, letting blocks
// pass each other on the way (the long-step ratio test). A child node starts from its parent's basis
// and takes a few pivots of O(m·(n + m)).
//
// The package only proposes multipliers; the caller proves the bound that they give.
//
// # An example
//
// Minimise 4x₀ + 2x₁ + x₂ over the orders of 1, 2, 3, with 2x₂ − 2x₀ ≤ 1. The weights are
// (4 − 2λ, 2, 1 + 2λ). At λ = 0 the basis is "the row has slack", and the sort gives (1, 2, 3), which
// breaks the row by 3. So that condition is released, and the Lagrangian rises from 11 with slope 3:
//
//	λ     breakpoint   point beyond it   slope beyond it   L(λ)
//	1/2   w₂ = w₁      (1, 3, 2)         1                 12.5
//	3/4   w₂ = w₀      (2, 3, 1)         −3                12.75
//
// The ratio test passes the first and stops at the second, whose tie is the new basis. Positions 0 and
// 2 are now a block, and share the values 1 and 2 so that the row is tight: x = (1.25, 3, 1.75). Both
// shares lie between 1 and 2, so that is optimal, after one pivot.
package ties
