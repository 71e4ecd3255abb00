"""Files and the standard streams on Windows. `linux_files` says what each name means.

Files go through the C library, whose failures are then the interpreter's. The standard streams go past it, so no line
end is translated whatever mode the host has left them in. A console takes and gives UTF-16.
"""

from typing import cast

from ..machine import libc
from ..machine.subset import U16, U32, Bytes, Ptr, inline, scratch
from . import win32
from .basics import EINTR, EPIPE, PATH_BYTES, STDERR, STDIN, FileFacts

CP_UTF8 = 65001
O_BINARY_NOINHERIT = 0x8080
TO_APPEND = 0x109  # _O_WRONLY | _O_CREAT | _O_APPEND
FILE_TYPE_DISK = 1
FILE_ATTRIBUTE_DIRECTORY = 0x10
STD_INPUT_HANDLE = -10
LARGEST_TRANSFER = 1 << 30
CONSOLE_PIECE = 4096  # In characters.
CONSOLE_BYTES = 2 * CONSOLE_PIECE
WIDE_PATH_BYTES = 2 * 32768
END_OF_INPUT = 26  # Ctrl-Z.
EIO = 5
EBADF = 9
EISDIR = 21
ENOSPC = 28
ENAMETOOLONG = 38
VSPRINTF_OPTIONS = 0x22  # As the standard has it: what would have been written is counted, and a tie goes to even.


@inline
def last_failure() -> int:
    return win32._errno()[0]


@inline
def set_failure(failure: int) -> None:
    win32._errno()[0] = failure


def libc_snprintf(buffer: Bytes, size: int, format: bytes, *values: object) -> int:
    """The C library has it only in a header."""
    return win32.__stdio_common_vsprintf(VSPRINTF_OPTIONS, buffer, size, format, 0, values)


def open_descriptor(path: Bytes, appends: bool) -> int:
    wide = cast(Ptr[U16], scratch(WIDE_PATH_BYTES))
    if not win32.MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, WIDE_PATH_BYTES >> 1):
        set_failure(ENAMETOOLONG)
        return -1
    file = win32._wopen(wide, O_BINARY_NOINHERIT | TO_APPEND * int(appends), 0o600)
    attributes = win32.GetFileAttributesW(wide) if file < 0 else -1
    if attributes != -1 and attributes & FILE_ATTRIBUTE_DIRECTORY:
        set_failure(EISDIR)
    return file


def close_descriptor(file: int) -> int:
    return win32._close(file)


@inline
def handle_of(file: int) -> int:
    return win32.GetStdHandle(STD_INPUT_HANDLE - file) if file <= STDERR else win32._get_osfhandle(file)


def noted_failure() -> int:
    """Gives C's number for Windows's last failure, and makes that the last one."""
    code = win32.GetLastError()
    is_closed, is_full, is_unfit = (
        code == 109 or code == 232 or code == 233,
        code == 112 or code == 39,
        code == 5 or code == 6,
    )
    set_failure(EINTR if code == 995 else EPIPE if is_closed else ENOSPC if is_full else EBADF if is_unfit else EIO)
    return last_failure()


def read_some(file: int, buffer: Bytes, size: int) -> int:
    done = cast(Ptr[U32], scratch(4))
    if file == STDIN and is_terminal(file):
        return read_console(handle_of(file), buffer, size)
    if win32.ReadFile(handle_of(file), buffer, size, done, 0):
        return done[0]
    return 0 if noted_failure() == EPIPE else -1


def read_console(console: int, buffer: Bytes, size: int) -> int:
    wide, done = cast(Ptr[U16], scratch(CONSOLE_BYTES)), cast(Ptr[U32], scratch(4))
    win32.SetLastError(0)
    has_read = win32.ReadConsoleW(console, wide, CONSOLE_PIECE, done, 0)
    if not has_read or (not done[0] and win32.GetLastError()):
        noted_failure()
        return -1
    is_over = not done[0] or wide[0] == END_OF_INPUT
    return 0 if is_over else win32.WideCharToMultiByte(CP_UTF8, 0, wide, done[0], buffer, size, 0, 0)


def seek(file: int, offset: int, whence: int) -> int:
    return win32._lseeki64(file, offset, whence) if win32.GetFileType(handle_of(file)) == FILE_TYPE_DISK else -1


def cut_file(file: int, size: int) -> int:
    return -1 if win32._chsize_s(file, size) else 0


def find_facts(file: int, path: Bytes, facts: FileFacts) -> int:
    handle, found, wide = handle_of(file), cast(Ptr[U32], scratch(52)), cast(Ptr[U16], scratch(PATH_BYTES))
    facts.is_regular = int(win32.GetFileType(handle) == FILE_TYPE_DISK)
    if not facts.is_regular:
        return 0
    if not win32.GetFileInformationByHandle(handle, found):
        noted_failure()
        return -1
    facts.device, facts.size, facts.links = found[7], found[8] << 32 | found[9], found[10]
    facts.number, count = found[11] << 32 | found[12], win32.GetFinalPathNameByHandleW(handle, wide, PATH_BYTES >> 1, 0)
    if not (
        0 < count < PATH_BYTES >> 1 and win32.WideCharToMultiByte(CP_UTF8, 0, wide, -1, facts.path, PATH_BYTES, 0, 0)
    ):
        facts.path[0] = 0
    return 0


def is_terminal(file: int) -> bool:
    return win32.GetConsoleMode(handle_of(file), cast(Ptr[U32], scratch(4))) != 0


@inline
def may_read_input(milliseconds: int) -> bool:
    return True


def write_all(file: int, data: Bytes, size: int) -> bool:
    done, is_console = 0, file <= STDERR and is_terminal(file)
    while done < size:
        rest, count = data + done, min(size - done, LARGEST_TRANSFER)
        if file > STDERR:
            written = win32._write(file, rest, count)
        else:
            written = (
                write_console(handle_of(file), rest, count)
                if is_console
                else write_handle(handle_of(file), rest, count)
            )
        if written < 0 and last_failure() != EINTR:
            return False
        done += max(written, 0)
    return True


def write_handle(handle: int, data: Bytes, size: int) -> int:
    done = cast(Ptr[U32], scratch(4))
    if win32.WriteFile(handle, data, size, done, 0):
        return done[0]
    noted_failure()
    return -1


def write_console(console: int, data: Bytes, size: int) -> int:
    """A piece ends where a character does."""
    wide, done, piece = cast(Ptr[U16], scratch(CONSOLE_BYTES)), cast(Ptr[U32], scratch(4)), min(size, CONSOLE_PIECE)
    while CONSOLE_PIECE - 4 < piece < size and data[piece] & 0xC0 == 0x80:
        piece -= 1
    count = win32.MultiByteToWideChar(CP_UTF8, 0, data, piece, wide, CONSOLE_PIECE)
    if win32.WriteConsoleW(console, wide, count, done, 0):
        return piece
    noted_failure()
    return -1


def own_arguments(texts: Ptr[Bytes]) -> Ptr[Bytes]:
    """Each of the C library's is replaced."""
    win32._configure_wide_argv(1)
    found = win32.__p___wargv()[0]
    for index in range(own_argument_count(0)):
        wide = cast(Ptr[U16], found[index])
        size = win32.WideCharToMultiByte(CP_UTF8, 0, wide, -1, cast(Bytes, 0), 0, 0, 0)
        text = libc.malloc(size)
        is_made = text and win32.WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, 0, 0)
        found[index] = text if is_made else cast(Bytes, b"")
    return found


def own_argument_count(count: int) -> int:
    return win32.__p___argc()[0]
