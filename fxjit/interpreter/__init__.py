"""The reference engine: runs core directly, on plain Python values."""

from fxjit.interpreter.evaluator import interpret

__all__ = ["interpret"]
