"""The benchmark: permopt beside general solvers. See docs/benchmarks.md."""
