"""The reference engine: runs core directly, on plain Python values. It starts at `evaluator.interpret`."""
