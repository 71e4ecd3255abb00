"""Where the library and the runtime are. The compiler reads both as text; it imports neither."""

import os

PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def bundled(name: str) -> str:
    """The folder `stdlib` or `runtime`: inside the package once installed, beside it in a checkout."""
    installed = os.path.join(PACKAGE, name)
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(PACKAGE), name)
