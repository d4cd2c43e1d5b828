"""Speed, memory and tour length. Run `python -m benchmarks --help` in the checkout."""
