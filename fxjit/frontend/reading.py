"""From a file's bytes to source text, however the file was saved."""

import codecs

from fxjit.core.diagnostics import CompileError, Diagnostic, TooLarge
from fxjit.core.files import MAX_SOURCE_BYTES
from fxjit.core.source import Place, Source

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
ENCODING_HINT = "save the file as UTF-8, or name its encoding, as in --encoding cp1252"


def decode(name: str, data: bytes, encoding: str | None = None) -> Source:
    """A byte-order mark decides the encoding; else `encoding` does; else it is UTF-8."""
    if len(data) > MAX_SOURCE_BYTES:
        message = f"{name} is past the limit of {MAX_SOURCE_BYTES >> 20} MiB for one source file"
        raise TooLarge(Diagnostic(message, hint="split it into imports, or read its data with fgets"))
    encoding = _encoding_of(data, encoding)
    try:
        text = data.decode(encoding)
        text.encode()  # A few codecs let lone surrogates through.
    except UnicodeDecodeError as failure:
        source = _source(name, data.decode(encoding, "replace"))
        offset = len(_source(name, data[: failure.start].decode(encoding, "replace")).text)
        message = f"the byte 0x{data[failure.start]:02X} is not valid {encoding.upper()}"
        raise CompileError(Diagnostic(message, Place(source, offset), ENCODING_HINT)) from None
    except UnicodeError:
        raise CompileError(Diagnostic(f"{name} is not valid {encoding}", hint=ENCODING_HINT)) from None
    return _source(name, text)


def encode_like(data: bytes, text: str, encoding: str | None = None) -> bytes:
    """A new text for a file that held `data`, with its encoding, its byte-order mark and its usual line end."""
    encoding = _encoding_of(data, encoding)
    old = data.decode(encoding)
    mark = "\ufeff" * old.startswith("\ufeff")
    # Some codecs would add a mark of their own.
    return (mark + text.replace("\n", line_end_of(old))).encode(encoding).removeprefix("".encode(encoding))


def line_end_of(text: str) -> str:
    both = text.count("\r\n")
    counts = {"\n": text.count("\n") - both, "\r\n": both, "\r": text.count("\r") - both}
    return max(counts, key=counts.__getitem__)


def with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes, named: str | None) -> str:
    return next((marked for mark, marked in MARKS if data.startswith(mark)), None) or named or _unmarked_encoding(data)


def _unmarked_encoding(data: bytes) -> str:
    """No program starts with NUL, so one beside the first character can only be UTF-16."""
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def _source(name: str, text: str) -> Source:
    return Source(name, with_line_feeds(text.removeprefix("\ufeff")))
