"""Front ends: one package for each language, from text through a syntax tree to core."""
