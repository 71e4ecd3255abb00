"""From core to typed core.

Every function gets generic code, which is right for any values (`generic`). Functions that the program calls also
get clones for the types that they are likely to see (`clones`, `evaluate`), which check their guesses and hand
over to the generic code when one fails (`exits`). Entries lead from generic code back into the clones (`entries`).
"""

from fxjit.specialize.assemble import generalise_library, specialise

__all__ = ["generalise_library", "specialise"]
