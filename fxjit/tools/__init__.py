"""Sight of a compiled program: listings of the user's functions, and the profiler."""
