"""Which files a program has written. Its first write to one replaces it, and later ones append, whichever of its runs
makes them.

A file is known again by its path with all links resolved, or, if it has hard links, by its inode. The inode alone
would not do: a file may be replaced between two writes, and a deleted one's number is soon given to another.

A notebook's cell may be run again, and is then to leave what it left before. So each file has a mark where each cell
began to write, and the cell's next run goes back to that.
"""

from typing import Annotated, cast

from ..machine import libc
from ..machine.subset import (
    U8,
    Array,
    Bytes,
    Ptr,
    Raw,
    Struct,
    address,
    copy_bytes,
    scratch,
    size_of,
)
from ..run.session import Session
from ..run.state import Run
from ..run.termination import out_of_memory
from ..system import GOLDEN, FileFacts, cut_file, find_facts, last_failure


class Mark(Struct):
    earlier: "Mark"
    cell: int
    cell_run: int  # The last in which that cell wrote to the file.
    size: int


class Written(Struct):
    """A node of a tree, in which the bits of a key's hash show the way."""

    children: Annotated[Array[Raw], 2]
    last_mark: Mark
    is_new: int
    key: Array[U8]


def cut_for_writing(run: Run, file: int, path: Bytes) -> int:
    """Gives 0, or the number of the failure."""
    facts, inode = cast(FileFacts, scratch(size_of(FileFacts))), scratch(64)
    if find_facts(file, path, facts) < 0:
        return last_failure()
    if not facts.is_regular:
        return 0
    libc.snprintf(inode, 64, b"%llx:%llx", facts.device, facts.number)
    by_path, by_inode = noted(run, cast(Bytes, facts.path) if facts.path[0] else path), noted(run, inode)
    size = 0 if by_path.is_new and (by_inode.is_new or facts.links < 2) else facts.size
    if run.session.cell and run.session.cell.number:
        size = size_for_cell(run, by_path, size)
    return last_failure() if size < facts.size and cut_file(file, size) < 0 else 0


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
    size, way, place = libc.strlen(key) + 1, 0, cast(Ptr[Raw], run.session.written_files)
    for index in range(size):
        way = (way + key[index]) * GOLDEN
    while place[0]:
        entry = cast(Written, place[0])
        if libc.strcmp(cast(Bytes, entry.key), cast(bytes, key)) == 0:
            entry.is_new = 0
            return entry
        place, way = entry.children + int(way < 0), way << 1
    entry = cast(Written, libc.calloc(1, size_of(Written) + size))
    if not entry:
        out_of_memory(run)
    copy_bytes(entry.key, key, size)
    entry.is_new, place[0] = 1, address(entry)
    return entry


def forget_files(session: Session) -> None:
    free_written(cast(Written, session.written_files[0]))


def free_written(written: Written) -> None:
    if written:
        free_written(cast(Written, written.children[0]))
        free_written(cast(Written, written.children[1]))
        drop_marks_after(written, cast(Mark, 0))
        libc.free(written)
