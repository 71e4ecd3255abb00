"""Runs a batch of a library loop, on whichever thread asks.

A helper that fills a list is given a window on it: a header of its own over the same buffer. So threads write side by
side, and share no count. The list's kind is pinned: an element that does not fit is left to the owner.
"""

from typing import cast

from ..calls.functions import call
from ..machine.subset import Word, copy_bytes, scratch, size_of
from ..run.state import Run
from ..values.layout import PINNED, Sequence
from ..values.reference_counting import retained
from ..values.words import box_int, sequence, word_of
from .team import Job


def called_on(run: Run, job: Job, start: int, stop: int, result: Word) -> Word:
    run.arguments[0], run.arguments[1], run.arguments[2] = box_int(start), box_int(stop), result
    return call(run, retained(job.loop), 3, job.site)


def fill_batch(run: Run, job: Job, start: int, stop: int) -> None:
    window = cast(Sequence, scratch(size_of(Sequence)))
    copy_bytes(window, sequence(job.result), size_of(Sequence))
    window.count, window.size = 0, PINNED
    called_on(run, job, start, stop, word_of(window))


def run_here(run: Run, job: Job, stop: int) -> None:
    job.result = called_on(run, job, job.done, stop, job.result)
    job.done = stop


def fitting(size: int, elapsed: int, wanted: int) -> int:
    """How many elements should take the wanted time, if so many took this long. At least one."""
    return int(float(size) * float(wanted) / float(elapsed + 1)) + 1
