"""fxjit compiles the small functional language Fx to native code.

Text becomes core (`frontend`), which is either run as it is (`interpreter`) or specialised by type
(`specialize`), turned into LLVM IR (`codegen`) and run natively (`engine`).
"""

__version__ = "0.1.0"
