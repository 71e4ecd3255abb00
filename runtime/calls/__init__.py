"""Calls, globals and operators when nothing is known about the values."""
