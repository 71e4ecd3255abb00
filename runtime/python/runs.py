"""What Python itself asks of the bridge, beside calls: to open the runs that serve them, and to close those."""

from ..host.coroutines import close_run, open_run, retire_run, switch_in, with_stack
from ..host.embedding import TAKE_GLOBALS, fx_serve
from ..io.chunks import close_inputs
from ..io.written_files import forget_files
from ..machine.subset import address, exported, the
from ..machine.system import STDERR, STDOUT
from ..run.session import Session
from ..run.state import Run
from ..values.copying import siblings_global
from .crossing import Host, Python, catch_up


@exported
def fx_python() -> Python:
    return the(Python)


@exported
def fx_open(host: Host, session: Session, count: int, stack_size: int, max_memory: int, threads: int) -> Run:
    """A run with room for `count` globals, or null. Python writes all of its output, since it may have redirected
    it."""
    run = with_stack(open_run(session, host.latest.program, count, max_memory, threads), stack_size, fx_serve)
    if run:
        run.captured = 1 << STDOUT | 1 << STDERR
        catch_up(run, host)
    if run and session.shares_globals:
        run.next_run, session.first_run = session.first_run, run
        run.find_global = siblings_global
    return run


@exported
def fx_retire(run: Run) -> None:
    """For a run that will never go on. Its globals can still be copied."""
    close_inputs(run, 0)
    retire_run(run)


@exported
def fx_take_globals(run: Run, retired: Run) -> int:
    """0 if there is no room for them."""
    run.request, run.subject = TAKE_GLOBALS, address(retired)
    switch_in(run)
    return int(not run.has_ended)


@exported
def fx_disown(run: Run) -> None:
    """For a run whose thread did not come along into a fork. It may be in any state, and is never freed."""
    run.has_ended = 1


@exported
def fx_close(run: Run) -> None:
    earlier = run.session.first_run
    if earlier == run:
        run.session.first_run = run.next_run
    while earlier:
        if earlier.next_run == run:
            earlier.next_run = run.next_run
        earlier = earlier.next_run
    close_run(run)


@exported
def fx_forget(session: Session) -> None:
    forget_files(session)
