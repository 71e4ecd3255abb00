"""The bridge: what CPython calls directly, and what reads and builds its objects. It is no part of the base."""
