"""What the command itself writes."""

import os

from fxjit.core.files import write_all, write_whole
from fxjit.core.limits import REFUSED


class Refusal(Exception):
    """Nothing has run. `report` is ready for standard error."""

    def __init__(self, report: str, code: int = REFUSED) -> None:
        super().__init__(report)
        self.report = report
        self.code = code


def write_output(text: str, path: str | None = None) -> None:
    data = text.encode(errors="surrogateescape")
    try:
        if path is None or path == "-":
            write_all(1, data)
        elif os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            write_whole(os.path.realpath(path), data)
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, f"cannot write to {path or 'standard output'}") from None
