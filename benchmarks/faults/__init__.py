"""Eight faults under live load: `python -m benchmarks.faults`."""
