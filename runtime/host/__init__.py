"""The ways in from outside: a whole program, or a run that serves Python."""
