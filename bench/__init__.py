"""Measurements of fxjit. Run them from the top of a checkout: python -m bench.suite, bench.startup or bench.costs."""
