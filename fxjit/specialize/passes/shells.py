"""The part of reuse that keeps an object's block through a call, as Koka's reuse tokens do.

An object that hands a member to a call dies before it, so that the member is unshared. If another like it may be made
afterwards, it stays as a shell with its other members, which are read again after the call. Each branch that rebuilds
it can then do so in place, and only the shell need be saved during the call.

    %l = member_at %t, 0                   %l = member_at %t, 0
    %r = member_at %t, 1                   %shell = recycled %t!, keeping 1
    %new = call insert with %l!     ->     %new = call insert with %l!
    ... %r ...                             %again = member_at %shell, 1
"""

from collections.abc import Container, Iterable

from fxjit.core.literals import Shape
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.builder import Builder
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.nodes import Block, Operand, Rep, Var
from fxjit.specialize.ir.ownership import Liveness, counted, root_of, uses
from fxjit.specialize.passes.facts import Node

MOST_MEMBERS = 32
UNDOING = {"box_num": "unbox_num", "box_flag": "is_true", "whole_slot": "whole_in_slot"}
Members = dict[Var, tuple[Var, str]]  # For each value, its slot and the operation that unboxes that, if one does.


def hold_through_calls(graph: Graph, made: list[tuple[Block, ir.Op]]) -> bool:
    """`made` has the objects that still need a block. Says whether any now has a shell to take."""
    calls = [(b, node) for b in graph.blocks if not b.is_cold for node in b.instructions if isinstance(node, ir.Invoke)]
    is_changed = False
    for block, call in calls if made else ():
        for member in counted(call.operands):
            if (old := member.lender) and member.member and not (old.lender or old.is_borrowed):
                later = _nodes_after(graph, block, block.instructions.index(call) + 1, call.odd)
                is_rebuilt = any(op.operands[0] == member.member[1] and op in later for _, op in made)
                if is_rebuilt and _hold(graph, old, member.member[1], block, call):
                    is_changed = True
                    break
    return is_changed


def _nodes_after(graph: Graph, block: Block, index: int, also: Block | None = None) -> dict[Node, None]:
    """Those that can be reached only by way of this place in the block, or of the other block."""
    found = dict.fromkeys(block.nodes()[index:])
    edges = [*filter(None, [also]), *[target for node in found for target in ir.targets(node)]]
    for each in graph.blocks[graph.order[block] + 1 :]:
        if edges.count(each) == len(graph.predecessors[each]):
            found.update(dict.fromkeys(each.nodes()))
            edges += each.successors()
    return found


def _hold(graph: Graph, old: Var, shape: Shape, block: Block, call: ir.Invoke) -> bool:
    index, odd = block.instructions.index(call), call.odd
    if not odd or len(shape.members) > MOST_MEMBERS or old in Liveness(graph.blocks).before[block][index]:
        return False
    earlier = [each for each in graph.leading_to([block], graph.blocks[0]) if graph.order[each] < graph.order[block]]
    before = [*[node for each in earlier for node in each.nodes()], *block.instructions[:index]]
    if any(root_of(each) is old for node in before for each in uses(node)[0]):
        return False  # It would be shared there, if it lived on until the call.
    passed = {_member_around(each).member for each in counted(call.operands) if root_of(each) is old}
    kept = _members_in(before, old, passed)
    used = {each for node in _nodes_after(graph, block, index + 1, odd) for each in ir.variables_used(node)}
    if not (kept := {value: way for value, way in kept.items() if value in used}):
        return False
    b, mask = Builder(Block(), call.origin), sum({1 << slot.member[0] for slot, _ in kept.values() if slot.member})
    shell = b.op(Rep.HEAP, "recycled", old, shape, len(shape.members), mask, 0, consumed=(0,))
    rejoined = odd.end.target if isinstance(odd.end, ir.Jump) and not odd.end.target.is_cold else None
    for start, offset in [(rejoined, 0)] if rejoined else [(block, index + 1), (odd, 0)]:
        start.instructions[offset:offset] = _read_again(kept, shell, _nodes_after(graph, start, offset), call.origin)
    block.instructions[index:index] = b.block.instructions
    return True


def _member_around(part: Var) -> Var:
    while part.lender and part.lender.lender:
        part = part.lender
    return part


def _members_in(nodes: list[Node], owner: Var, passed: Container[object]) -> Members:
    found: Members = {}
    for op in (each for each in nodes if isinstance(each, ir.Op)):
        if op.result and op.result.lender is owner and op.result.member and op.result.member not in passed:
            found[op.result] = op.result, ""
        elif op.result and op.name in UNDOING.values() and isinstance(slot := op.operands[0], Var) and slot in found:
            found[op.result] = slot, op.name
    return found


def _read_again(kept: Members, shell: Var, nodes: Iterable[Node], origin: ir.Origin | None) -> list[ir.Instruction]:
    b, again = Builder(Block(), origin), dict[Operand, Operand]()
    for value, (slot, unboxing) in kept.items():
        assert slot.member
        twin = b.member(shell, slot.member[1], slot.member[0])
        twin.rep, twin.is_pointer = slot.rep, slot.is_pointer
        again[value] = b.op(value.rep, unboxing, twin) if unboxing else twin
    for node in nodes:
        ir.substitute(node, again)
        for part in ir.variables_defined(node):
            if part.lender and isinstance(lender := again.get(part.lender), Var):
                part.lender = lender
    return b.block.instructions
