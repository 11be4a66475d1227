"""Speed and memory measurements; docs/benchmarks.md has the figures."""
