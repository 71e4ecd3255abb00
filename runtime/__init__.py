"""The native runtime: what compiled code falls back on.

These files are Python, so that they read well and mypy checks them, but they are never imported.
`fxjit.codegen.subset` translates them to LLVM IR. `machine/subset.pyi` describes the subset.

A function named after a row of `fxjit.core.primitives` is that primitive. It is given the `Run` if its first
parameter asks for it. Unless a function says that it takes over an argument, it only borrows it; what it
returns belongs to the caller.
"""
