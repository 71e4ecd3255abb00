"""`fxjit fmt`: gives files the one layout. A file that has a mistake is left alone, and the others are still done."""

import errno
import os

from fxjit.cli.front import refusing
from fxjit.cli.options import Options
from fxjit.cli.reporting import Refusal, write_file
from fxjit.cli.run import read_listed
from fxjit.core.files import real_path, write_whole
from fxjit.core.limits import FAILED, REFUSED
from fxjit.core.terminal import complain, error_line
from fxjit.frontend.languages import language_of
from fxjit.frontend.reading import decode, encode_like
from fxjit.tools.formatter import formatted


def fmt(options: Options) -> int:
    return max([_outcome(path, options) for path in [options.file, *options.files]])


def _outcome(path: str, options: Options) -> int:
    try:
        return _format(path, options)
    except Refusal as refusal:
        complain(refusal.report)
        return refusal.code
    except BrokenPipeError:
        raise
    except OSError as failure:
        complain(error_line(f"cannot format {path}: {failure.strerror}"))
        return REFUSED


def _format(path: str, options: Options) -> int:
    name, data = read_listed(path, options)
    with refusing():
        source = decode(name, data, options.encoding)
        language = options.dialect or language_of(source, None).replace("fx", "fx3")
        text = formatted(source, language)
    new = data if text == source.text else encode_like(data, text, options.encoding)
    if options.only_checks:
        complain(f"{name}: not formatted\n" * (new != data))
        return FAILED * (new != data)
    if path in ("", "-"):
        write_file(new, None)
    elif new != data:
        # Replacing asks only the folder's permission, and would put a plain file in a device's stead.
        if not (os.path.isfile(path) and os.access(path, os.W_OK)):
            raise PermissionError(errno.EACCES, "it is no file that may be written")
        write_whole(real_path(path), new, like=os.stat(path))
    return 0
