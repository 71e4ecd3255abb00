"""Fx from Python. `program` is the public face, `session` compiles and calls, and `conversion` moves values."""
