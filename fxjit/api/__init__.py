"""Fx from Python. `program` is the public face, `session` compiles, and the `bridge` calls and moves values."""
