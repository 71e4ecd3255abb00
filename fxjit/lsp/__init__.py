"""The language server. Only `server`, `session` and `positions` know the protocol."""
