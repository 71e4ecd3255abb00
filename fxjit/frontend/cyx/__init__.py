"""The CYX front end: a C-like scripting language, lowered to the same core. Its operators are `stdlib/cyx.fx`."""
