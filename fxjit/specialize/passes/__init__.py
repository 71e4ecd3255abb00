"""Passes over finished routines. `fxjit.specialize.pipeline` has their order."""
