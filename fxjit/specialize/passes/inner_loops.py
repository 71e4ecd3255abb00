"""Picks the loops that are to be one routine with the loops or recursions around them.

A short loop spends as long on its call as on its iterations: on saving registers, and on passing the state in and out.
LLVM would not inline it, since it counts the rare side exits as code. Once it has, it can move tests out of both.
"""

from collections import Counter

from fxjit.specialize.analysis.cycles import cycles
from fxjit.specialize.ir import nodes as ir

LARGEST_INNER = 260
MOST_COPIED = 600
DEEPEST_NEST = 3  # LLVM's analysis of a loop nest takes far more than linear time in its depth.


def mark_inner_loops(routines: list[ir.Routine]) -> None:
    callees = {routine: [call.callee for call in routine.calls() if call.callee.is_specialised] for routine in routines}
    calls = Counter(callee for routine in routines if routine.is_repeated for callee in callees[routine])
    # A cycle of calls is cut at the user's functions, so a loop of the library's on it may go into them too.
    for routine, leader in (on_cycle := cycles(callees)).items():
        if not (routine.is_users or routine.on_tail_cycle):
            callees[routine] = [
                each for each in callees[routine] if not (each.is_users and on_cycle.get(each) is leader)
            ]
    recursive, sizes, depths = cycles(callees), dict[ir.Routine, int](), Counter[ir.Routine]()

    def size_of(routine: ir.Routine) -> int:
        """With what goes into it; and 0 if it does not itself go into its callers."""
        if routine not in sizes:
            sizes[routine] = 0
            if routine not in recursive and not (routine.is_users and routine in on_cycle):
                own = sum([len(block.instructions) + 1 for block in routine.blocks() if not block.is_cold])
                size = own + sum([size_of(callee) for callee in callees[routine]])
                depth = routine.comes_round + max([depths[callee] for callee in callees[routine]], default=0)
                routine.is_too_deep = depth > DEEPEST_NEST
                is_small = size <= LARGEST_INNER and size * calls[routine] <= MOST_COPIED
                routine.is_inner_loop = is_small and not routine.is_too_deep
                sizes[routine], depths[routine] = (size, depth) if routine.is_inner_loop else (0, 0)
        return sizes[routine]

    for routine in calls:
        size_of(routine)
