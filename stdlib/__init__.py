"""The standard library, written in Fx. This file only makes the folder installable as `fxjit.stdlib`."""
