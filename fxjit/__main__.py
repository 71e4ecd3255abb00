"""`python -m fxjit`."""

import sys

from fxjit.core.files import current_folder

# Python has put the user's folder first on its path, where a struct.py of theirs would pass for its own.
if not sys.flags.safe_path and sys.path[0] == current_folder():
    del sys.path[0]

from fxjit.cli import main

sys.exit(main())
