"""Decides when the branches that give a step's result are not joined, and the rest of the function is written for each.

A join holds its value in one way. So it would put on the heap short lists of different lengths, objects of different
types, or an object that may be an error, only for the next steps to take them apart again.

    xs: inputs(c);                    type(c)="sum": test(c.left)&test(c.right),
    all(xs,test)              ->      type(c)="scale": test(c.source), ...
"""

from functools import reduce

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.core.traits import with_trait
from fxjit.specialize.analysis.flat import Point, Remainder, Step, successors
from fxjit.specialize.analysis.summaries import arguments, library_name
from fxjit.specialize.evaluator.deoptimisation import Continuation
from fxjit.specialize.ir import types
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.values import Group
from fxjit.specialize.rules.members import is_linked

MOST_RESULTS = 4
MOST_COPIED = 40  # In points.


def is_worth_duplicating(b: Builder, continuation: Continuation) -> bool:
    step, results = continuation.step, [value for _, value, _ in continuation.arrivals]
    if isinstance(step.node, Remainder):
        return len(results) > 1
    made = [
        each for each in results if isinstance(each, Group) and each.boxed is None and types.is_container(each.type)
    ]
    if not (made and 1 < len(results) <= MOST_RESULTS) or any(
        isinstance(each.tag, Shape) and is_linked(b, each.tag) for each in made
    ):
        return False
    if isinstance(reduce(types.join_outcomes, [each.type for each in results]), types.Spread):
        return False
    rest = [step.next]
    for point in rest:
        rest += successors(point) if len(rest) <= MOST_COPIED else ()
    if len(rest) * (len(results) - 1) > MOST_COPIED:
        return False
    others = [each for each in results if each not in made]
    if others and all(each.type is types.ERR for each in others):
        return True
    return all(_takes_apart(point, step) for point in rest if step.target in point.operands)


def _takes_apart(use: Point, step: Step) -> bool:
    if isinstance(use, Step) and isinstance(use.node, core.Member):
        return True
    return library_name(use) in with_trait("walks") | with_trait("cheap") and arguments(use)[0] is step.target
