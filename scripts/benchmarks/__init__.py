"""The suites of scripts/benchmark.py, and the peers that they run."""
