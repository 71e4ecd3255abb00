"""Optimises, caches, loads and runs what code generation wrote.

A cached run goes through `tiering`, `cache` and `process`, which import neither LLVM nor the rest of the compiler.
"""
