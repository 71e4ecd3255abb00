"""The primitives that reach the world outside, on file descriptors as the native runtime's do."""

import codecs
import errno
import os
import stat
import time
from collections.abc import Callable

from fxjit.core.files import read_some, real_path, write_all
from fxjit.core.limits import FAILED, PIPE_CLOSED
from fxjit.core.source import Place
from fxjit.core.system import open_descriptor
from fxjit.core.terminal import complain, report_line
from fxjit.interpreter.budget import Budget, Stop
from fxjit.interpreter.lists import List
from fxjit.interpreter.reports import with_remark
from fxjit.interpreter.texts import string
from fxjit.interpreter.values import Error, Value

STDIN, STDOUT, STDERR = 0, 1, 2
BUFFER_BYTES = 1 << 16
MOST_INPUTS = 64
UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
NOT_TEXT = "not UTF-8, or UTF-16 with a byte-order mark"
LOST_BYTE = "the name is from an argument that is not UTF-8, so a byte of it has been lost"
STRAY_BYTES = dict.fromkeys(range(0xDC80, 0xDD00), "\ufffd")


class Streams:
    def __init__(self, arguments: list[bytes], budget: Budget) -> None:
        self._arguments = [each.decode(errors="surrogateescape").translate(STRAY_BYTES) for each in arguments]
        self._has_lost_bytes = [each.encode() for each in self._arguments] != arguments
        self._is_writing = False
        self._after_writing: Callable[[], None] | None = None
        self._budget = budget
        self._output = bytearray()
        self._input = bytearray()
        self._inputs: list[int | None] = []  # The files that are being read piece by piece. None is standard input.
        self._lines_read = 0
        self._has_warned = False
        self._by_line = os.isatty(STDOUT)
        self._written: set[str | tuple[int, int]] = set()

    def primitives(self) -> dict[str, Callable[..., Value]]:
        return {
            "arguments": lambda: List.of([string(each) for each in self._arguments]),
            "emit": self._emit,
            "write_file": lambda path, text, place: self._write_file("fputs", path, text.encode(), place),
            "write_raw": self._write_raw,
            "open_input": self._open_input,
            "read_chunk": self._read_chunk,
            "close_input": self._close_input,
            "read_file": self._read_file,
            "read_line": self._read_line,
            "clock": time.monotonic,
            "call_host": _no_host,
            "host_value": _no_host,
            "finish": _finish,
            "give_up": _give_up,
        }

    def flush(self) -> None:
        self._is_writing = True
        pending, self._output = self._output, bytearray()
        try:
            write_all(STDOUT, pending)
        except BrokenPipeError:
            raise Stop(PIPE_CLOSED) from None
        except OSError as failure:
            raise Stop(FAILED, f"cannot write to standard output: {failure.strerror}") from None
        finally:
            self._is_writing = False
            if self._after_writing:
                self._after_writing()

    def flush_and(self, action: Callable[[], None]) -> None:
        """For the handler of a signal, which may have come in the middle of a flush."""
        self._after_writing = action
        if not self._is_writing:
            self.flush()

    def _emit(self, text: str) -> str:
        self._output += text.encode()
        if len(self._output) >= BUFFER_BYTES or (self._by_line and "\n" in text):
            self.flush()
        return ""

    def _write_raw(self, path: str, data: str, place: Place | None) -> Value:
        if path != "stdout":
            return self._write_file("write_bytes", path, data.encode("latin-1"), place)
        self._output += data.encode("latin-1")
        if len(self._output) >= BUFFER_BYTES or self._by_line:
            self.flush()
        return ""

    def _write_file(self, name: str, path: str, data: bytes, place: Place | None) -> Value:
        self.flush()
        try:
            if path == "stderr":
                write_all(STDERR, data)
                return ""
            descriptor = self._open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND)
            try:
                self._empty_if_new(descriptor, path)
                write_all(descriptor, data)
            finally:
                os.close(descriptor)
        except OSError as failure:
            return Error(f"{name}: {path}: {failure.strerror}", place)
        return ""

    def _open(self, path: str, flags: int) -> int:
        if path in ("stdin", "stdout", "stderr"):
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        if "\0" in path:
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))
        if self._has_lost_bytes and "\ufffd" in path:
            raise OSError(errno.EILSEQ, LOST_BYTE)
        return open_descriptor(path.encode(), flags)

    def _empty_if_new(self, descriptor: int, path: str) -> None:
        """A file is known again by its resolved path, or, if it has hard links, by its inode."""
        status = os.fstat(descriptor)
        if stat.S_ISREG(status.st_mode):
            resolved, inode = real_path(os.fsdecode(path.encode())), (status.st_dev, status.st_ino)
            is_known = resolved in self._written or (status.st_nlink > 1 and inode in self._written)
            self._written.update([resolved, inode])
            if not is_known:
                os.ftruncate(descriptor, 0)

    def _read_file(self, path: str, place: Place | None) -> Value:
        try:
            if path == "stdin":
                self.flush()
                data, self._input = self._input, bytearray()
                self._read_rest(STDIN, data)
            else:
                data, descriptor = bytearray(), self._open(path, os.O_RDONLY)
                try:
                    self._read_rest(descriptor, data)
                finally:
                    os.close(descriptor)
        except OSError as failure:
            return Error(f"fgets: {path}: {failure.strerror}", place)
        text = _decode(data)
        return Error(f"fgets: {path}: {NOT_TEXT}", place) if text is None else text

    def _open_input(self, opening: str, path: str, place: Place | None) -> Value:
        try:
            if len(self._inputs) >= MOST_INPUTS:
                raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))
            self._inputs.append(None if path == "stdin" else self._open(path, os.O_RDONLY))
        except OSError as failure:
            return Error(f"{opening}{path}: {failure.strerror}", place)
        return ""

    def _read_chunk(self, opening: str, path: str, least: int, place: Place | None) -> Value:
        data, descriptor = bytearray(), self._inputs[-1]
        if descriptor is None:
            self.flush()
            data, self._input, descriptor = self._input, data, STDIN
        try:
            while len(data) < least and (chunk := read_some(descriptor)):
                self._budget.reserve(len(data))
                data += chunk
        except OSError as failure:
            return Error(f"{opening}{path}: {failure.strerror}", place)
        return data.decode("latin-1")

    def _close_input(self) -> str:
        if (descriptor := self._inputs.pop()) is not None:
            os.close(descriptor)
        return ""

    def _read_rest(self, descriptor: int, data: bytearray) -> None:
        while chunk := read_some(descriptor):
            self._budget.reserve(len(data))
            data += chunk

    def _read_line(self, place: Place | None) -> Value:
        self.flush()
        searched = 0
        try:
            while (end := self._input.find(b"\n", searched)) < 0 and (chunk := read_some(STDIN)):
                searched = len(self._input)
                self._budget.reserve(searched)
                self._input += chunk
            if self._input.startswith(UTF16_MARKS):
                data, self._input = self._input, bytearray()
                self._read_rest(STDIN, data)
                if (whole := _decode(data)) is None:
                    return Error(f"read_line: stdin: {NOT_TEXT}", place)
                self._input += whole.encode()
                end = self._input.find(b"\n")
        except OSError as failure:
            return Error(f"read_line: stdin: {failure.strerror}", place)
        if not self._input:
            return Error("end of input", place)
        line = self._input[:] if end < 0 else self._input[:end].removesuffix(b"\r")
        del self._input[: len(line) if end < 0 else end + 1]
        text, self._lines_read = _decode(line), self._lines_read + 1
        if text is None and not self._has_warned:
            self._has_warned = True
            complain(
                report_line(
                    "warning", f"line {self._lines_read} of stdin is not UTF-8, so read_line gives an error", place
                )
            )
            complain(
                "hint: a loop that stops at any error takes that for the end of input. Convert it, as with iconv\n"
            )
        return Error(f"read_line: stdin: {NOT_TEXT}", place) if text is None else text


def _no_host(*_arguments: Value) -> Error:
    return Error("only compiled code can be embedded in Python", None)


def _finish(code: int) -> str:
    raise Stop(code)


def _give_up(error: Error) -> str:
    stop = Stop(FAILED, with_remark(error), error.place)
    stop.calls = error.calls
    raise stop


def _decode(data: bytearray) -> str | None:
    try:
        return data.decode("utf-16" if data.startswith(UTF16_MARKS) else "utf-8-sig")
    except UnicodeDecodeError:
        return None
