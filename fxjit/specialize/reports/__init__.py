"""What `check`, `explain` and `--only` tell the user."""
