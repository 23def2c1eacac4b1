// Package relax is the polyhedral relaxation: the linear programme over a domain's polytope.
//
// The polytope has too many facets to write down, but a linear function is minimised over it by a
// sort. So the constraints move into the objective with multipliers λ, and
//
//	L(λ) = min over the domain of  c·x + Σ λᵣ(aᵣ·x − limitᵣ)
//
// is a bound for any λ (Geoffrion, "Lagrangean relaxation for integer programming"). Column generation
// finds the best λ with a master programme of one row for each constraint (Dantzig and Wolfe,
// "Decomposition principle for linear programs"). An error in the master costs time and never an answer.
//
// # An example
//
// Minimise 4x₀ + 2x₁ + x₂ over the orders of 1, 2, 3, with 2x₂ − 2x₀ ≤ 1. The weights are
// (4 − 2λ, 2, 1 + 2λ), and the sort gives the least value to the greatest weight. Each vertex that it
// returns is a line above L, and the master proposes the λ at which the lowest of them is highest,
// here in a box that ends at 2 and with no smoothing:
//
//	λ     weights      vertex      its line    L(λ)
//	0     4, 2, 1      (1, 2, 3)   11 + 3λ     11
//	2     0, 2, 5      (3, 2, 1)   17 − 5λ     7
//	3/4   2.5, 2, 2.5  (1, 3, 2)   12 + λ      12.75
//	5/6   7/3, 2, 8/3  (2, 3, 1)   15 − 3λ     12.5
//
// The last two lines cross at λ = 3/4, where L is 12.75 already, so that is the programme's value. Its
// solution mixes (1, 3, 2) and (2, 3, 1) as 3 to 1. That is no permutation, so the tree splits on
// x₀ or x₂, and ends at (2, 3, 1) with 15.
//
// # The parts
//
// A [System] holds the rows. A pricer evaluates L. An ascent maximises it, with a restrictedMaster.
// [Solve] does that once for the [Root], and each thread's relaxation does it for the nodes.
package relax
