"""Which functions may have an effect, through anything that they mention. The others may run on any thread.

Reading a global is no effect, even if computing it is, since a helper thread never computes one. A function that
arrives in a value is judged by its own mark when the value is shared (`runtime/threads/freezing.py`). That leaves
the globals whose values the specialiser has put straight into the code, which therefore count as mentioned in full.
"""

from collections.abc import Iterable

from fxjit.core import nodes as core
from fxjit.specialize.analysis.call_graph import CallGraph, Mention


class Effects:
    def __init__(self, graph: CallGraph, constants: Iterable[core.Function]) -> None:
        """`constants` are the initialisers of those globals."""
        folded = set(constants)
        self._acts = graph.acts
        self._through: dict[Mention, Mention | None] = dict.fromkeys(graph.acts)
        users: dict[Mention, list[Mention]] = {}
        for user, mentions in graph.mentioned.items():
            for mention in mentions:
                users.setdefault(mention, []).append(user)
        users.update({each: [target] for target, each in graph.initialisers.items() if each in folded})
        found = list(self._through)
        for each in found:
            fresh = [user for user in dict.fromkeys(users.get(each, ())) if user not in self._through]
            self._through.update(dict.fromkeys(fresh, each))
            found += fresh

    @property
    def functions(self) -> set[core.Function]:
        return {each for each in self._through if isinstance(each, core.Function)}

    def cause(self, function: core.Function) -> tuple[list[Mention], core.Primitive | core.Assign] | None:
        """The shortest way from a function to an effect, and that effect."""
        if function not in self._through:
            return None
        way: list[Mention] = [function]
        while further := self._through[way[-1]]:
            way.append(further)
        return way, self._acts[way[-1]]
