"""Optimises, caches, loads and runs what code generation wrote.

A cached run goes through `cache` and `loading` alone, which import neither LLVM nor the rest of the compiler.
"""
