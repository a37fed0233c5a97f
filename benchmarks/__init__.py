"""Speed and quality measurements. Run them from the checkout: `python -m benchmarks.compare`."""
