"""Fx values: their layout, their reference counts, and the primitives on them."""
