"""The state of a run, its program, and how it is interrupted and ends."""
