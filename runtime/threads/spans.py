"""With FXJIT_COUNT_SPAN=1, counts a run's work and its span: the longest chain of batches that wait for each other.

Both are in the processor time of threads, so they hold even where `--threads` is far more than the machine has cores.
"""

from ..run.notes import write_note
from ..run.state import Run
from ..system import thread_nanoseconds
from .team import Helper, Team


def time_for_span(run: Run) -> int:
    return thread_nanoseconds() if run.root.pool.counts_spans else 0


def count_batch(helper: Helper, started: int) -> None:
    run, own = helper.run, time_for_span(helper.run) - started
    helper.work, helper.span = helper.work + own + run.further_work, max(helper.span, own + run.further_span)
    run.further_work = run.further_span = 0


def count_team(run: Run, team: Team, started: int) -> None:
    """The helpers' figures take the place of the time that this thread has spent among them."""
    own, longest = time_for_span(run) - started, 0
    for index in range(team.size):
        run.further_work, longest = run.further_work + team.helpers[index].work, max(longest, team.helpers[index].span)
    run.further_work, run.further_span = run.further_work - own, run.further_span + longest - own


def report_span(run: Run, started: int) -> None:
    if run.pool and run.pool.counts_spans:
        own = thread_nanoseconds() - started
        write_note(b"fxjit: note: work %lld ns, span %lld ns\n", own + run.further_work, own + run.further_span)
