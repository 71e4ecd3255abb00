"""From typed core, and from the runtime's Python, to LLVM IR.

The IR is written as text for llvmlite to parse, which is several times quicker than building it from
`llvmlite.ir` objects, and lets translated runtime functions be kept as plain strings.
"""
