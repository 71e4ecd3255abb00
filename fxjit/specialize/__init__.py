"""From core to typed core. `pipeline` is the table of contents.

Every function gets generic code, which is right for any values. Functions that the program calls also get clones for
the types that they are likely to see, which check their guesses and hand over to the generic code when one fails.
Entries lead from generic code back into the clones.
"""
