"""Writes routines: the clones, by running flat core on types, and the generic code and entries around them."""
