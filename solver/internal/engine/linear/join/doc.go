// Package join finishes a node of a linear model by meeting in the middle (Horowitz and Sahni,
// "Computing partitions with applications to the knapsack problem").
//
// For multipliers λ, the distance of a point's objective from the Lagrangian bound is
//
//	(what its moves cost in the Lagrangian) + Σ |λᵣ|·(its slack in row r),
//
// so a wanted point has cheap moves and almost no slack. Those with cheap moves are the paths of a
// small decision diagram (Bergman, Cire, van Hoeve and Hooker, "Decision Diagrams for Optimization").
// Few of them also hit the narrow window of every row, and a linear programme cannot tell which until
// the last levels. So the search walks only a prefix of each path, and asks a memoised table of its
// state's suffixes whether any lands in the window. That takes little more than the square root of the work
// of walking them all. A prefix is left as soon as its suffixes cannot reach the window.
//
// # An example
//
// Minimise 4x₀ + 2x₁ + x₂ over the orders of 1, 2, 3, with 2x₂ − 2x₀ ≤ 1 and a cutoff of 15. With
// λ = 3/4 the weights are (2.5, 2, 2.5) and the bound is 12.75, so moves may cost 2.25. A layer is a
// position, an arc gives it a value, and a state is the set of values used. Prefixes 1, 2 and 2, 1 share
// the state {1, 2}, and so its suffixes. The paths are:
//
//	path      cost of moves   row   slack·λ   objective
//	1, 3, 2   0               2               breaks the row
//	2, 3, 1   0               −2    2.25      15
//	1, 2, 3   0.5             4               breaks the row
//	3, 2, 1   0.5             −4    3.75      17, past the cutoff
//	2, 1, 3   1               2               breaks the row
//	3, 1, 2   1               −2    2.25      16, past the cutoff
//
// A path that costs more than 2.25 would have no arcs in the diagram. Of those that remain only one
// lands in the window, and only that one reaches the model. In a large diagram, a state that many
// prefixes reach keeps its suffixes' row sums in a table, and one look-up dismisses a prefix.
//
// # The parts
//
// The layers hold the problem, a builder compiles the diagram, and a pathIndex lists its sidetracks.
// A packing turns the rows into lanes of three words. A walker enumerates the paths: its reach says
// which can still meet the limits, and its memoiser decides which states get a table.
package join
