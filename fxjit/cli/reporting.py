"""What the command itself writes."""

import os

from fxjit.core.files import real_path, write_all, write_whole
from fxjit.core.limits import REFUSED


class Refusal(Exception):
    """Nothing has run. `report` is ready for standard error."""

    def __init__(self, report: str, code: int = REFUSED) -> None:
        super().__init__(report)
        self.report = report
        self.code = code


def write_output(text: str, path: str | None = None) -> None:
    write_file(text.encode(errors="surrogateescape"), path)


def write_file(data: bytes, path: str | None, mode: int = 0o666) -> None:
    try:
        if path is None or path == "-":
            write_all(1, data)
        elif os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            write_whole(real_path(path), data, mode)
    except OSError as failure:
        raise OSError(failure.errno, failure.strerror, f"cannot write to {path or 'standard output'}") from None


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.1f} ms"
