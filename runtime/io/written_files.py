"""Which files a program has written. Its first write to one replaces it, and later ones append, whichever of its runs
makes them.

A file is known again by its path with all links resolved, or, if it has hard links, by its inode. The inode alone
would not do: a file may be replaced between two writes, and a deleted one's number is soon given to another.

A notebook's cell may be run again, and is then to leave what it left before. So each file has a mark where each cell
began to write, and the cell's next run goes back to that.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.quotas import PATH_BYTES
from ..machine.subset import U8, U16, U32, Array, Bytes, Ptr, Struct, copy_bytes, exported, scratch, size_of
from ..machine.system import last_failure
from ..run.session import Session
from ..run.state import Run
from ..run.termination import out_of_memory

AT_EMPTY_PATH = 0x1000
STATX_TYPE_LINKS_INODE_AND_SIZE = 0x305
S_IFMT = 0o170000
S_IFREG = 0o100000
STATUS_BYTES = 256


class Status(Struct):
    """The start of struct statx, which unlike struct stat is the same on every architecture."""

    before_links: Annotated[Array[U8], 16]
    links: U32
    owners: Annotated[Array[U32], 2]
    mode: U16
    inode: int
    size: int
    before_device: Annotated[Array[U8], 88]
    device: int


class Mark(Struct):
    earlier: "Mark"
    cell: int
    cell_run: int  # The last in which that cell wrote to the file.
    size: int


class Written(Struct):
    last_mark: Mark
    is_new: int
    key: Array[U8]


def cut_for_writing(run: Run, file: int, path: Bytes) -> int:
    """Gives 0, or the number of the failure."""
    status, resolved, inode = cast(Status, scratch(STATUS_BYTES)), scratch(PATH_BYTES), scratch(64)
    if libc.statx(file, b"", AT_EMPTY_PATH, STATX_TYPE_LINKS_INODE_AND_SIZE, status) < 0:
        return last_failure()
    if status.mode & S_IFMT != S_IFREG:
        return 0
    libc.snprintf(inode, 64, b"%lx:%lx", status.device, status.inode)
    by_path, by_inode = noted(run, resolved if libc.realpath(path, resolved) else path), noted(run, inode)
    size = 0 if by_path.is_new and (by_inode.is_new or status.links < 2) else status.size
    if run.session.cell and run.session.cell.number:
        size = size_for_cell(run, by_path, size)
    return last_failure() if size < status.size and libc.ftruncate(file, size) < 0 else 0


def size_for_cell(run: Run, written: Written, size: int) -> int:
    """What is to be kept of a file of this size."""
    cell, mark = run.session.cell, written.last_mark
    while mark and mark.cell != cell.number:
        mark = mark.earlier
    if not mark:
        mark = cast(Mark, libc.malloc(size_of(Mark)))
        if not mark:
            out_of_memory(run)
        mark.earlier, mark.cell, mark.cell_run, mark.size = written.last_mark, cell.number, cell.run, size
        written.last_mark = mark
    elif mark.cell_run != cell.run:
        drop_marks_after(written, mark)
        mark.cell_run, mark.size = cell.run, min(mark.size, size)
        return mark.size
    return size


def drop_marks_after(written: Written, kept: Mark) -> None:
    while written.last_mark != kept:
        mark = written.last_mark
        written.last_mark = mark.earlier
        libc.free(mark)


def noted(run: Run, key: Bytes) -> Written:
    """The entry for a key, which is made if there is none."""
    size = libc.strlen(key) + 1
    entry = cast(Written, libc.calloc(1, size_of(Written) + size))
    if not entry:
        out_of_memory(run)
    copy_bytes(entry.key, key, size)
    node = cast(Ptr[Written], libc.tsearch(entry, run.session.written_files, fx_compare_written))
    if not node:
        out_of_memory(run)
    node[0].is_new = int(node[0] == entry)
    if node[0] != entry:
        libc.free(entry)
    return node[0]


def forget_files(session: Session) -> None:
    libc.tdestroy(session.written_files[0], fx_free_written)


@exported
def fx_compare_written(left: Written, right: Written) -> int:
    return libc.strcmp(cast(Bytes, left.key), cast(bytes, right.key))


@exported
def fx_free_written(written: Written) -> None:
    drop_marks_after(written, cast(Mark, 0))
    libc.free(written)
