"""Speed measurements. `python -m benchmarks` runs them all and prints a Markdown table."""
