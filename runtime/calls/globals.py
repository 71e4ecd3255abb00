"""Globals, each computed on its first use."""

from ..machine.subset import Word, call_hook, inline, op
from ..run.program import Global
from ..run.state import Run
from ..run.termination import refuse_if_lent
from ..values.errors import error
from ..values.layout import BEING_SET, UNSET
from ..values.reference_counting import release, retained
from .functions import call
from .probes import note_global


@op("total")
@inline
def global_slot(run: Run, target: Global) -> Word:
    return run.globals[target.index]


@op("value")
@inline
def assignable_slot(run: Run, target: Global) -> Word:
    return global_slot(run, target)


@inline
def take_global(run: Run, target: Global) -> Word:
    refuse_if_lent(run)
    value = global_slot(run, target)
    run.globals[target.index] = 0
    return value


def read_global(run: Run, target: Global, site: int) -> Word:
    if run.owner and target.is_folded and run.root.globals[target.index] == UNSET:
        return call(run, target.initialiser, 0, site)
    if global_slot(run, target) == UNSET and run.find_global:
        found = call_hook(run.find_global, run, target.index)
        if found == BEING_SET:
            return error(run, target.cycle_message, site)
        run.globals[target.index] = found
    if global_slot(run, target) == BEING_SET:
        return error(run, target.cycle_message, site)
    if global_slot(run, target) == UNSET:
        run.globals[target.index] = BEING_SET
        observed_assign(run, target, call(run, target.initialiser, 0, site))
    return retained(global_slot(run, target))


@inline
def assign_global(run: Run, target: Global, value: Word) -> None:
    refuse_if_lent(run)
    old = global_slot(run, target)
    run.globals[target.index] = value
    release(run, old)


def observed_assign(run: Run, target: Global, value: Word) -> None:
    note_global(run, target.index, value)
    assign_global(run, target, value)
