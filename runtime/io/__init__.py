"""The primitives that reach the world outside."""
