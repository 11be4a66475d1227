"""Speed and memory measurements; docs/reference/benchmarks.md has the figures."""
