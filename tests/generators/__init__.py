"""Random programs, for the engines to agree on. Each generator takes a `random.Random` and gives a text."""
