"""`python -m fxjit`."""

import sys

from fxjit.cli import main

sys.exit(main())
