"""The Fx front end: `lexer` and `grammar` build a syntax tree, `loader` follows imports, `lower` makes core."""
