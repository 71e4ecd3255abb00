"""`fxjit profile`. `recording` runs a program and gives raw stacks, `symbols` turns their addresses into Fx,
`attribution` charges each to a place in the user's text, and `report` and `page` present that."""
