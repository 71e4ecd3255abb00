"""Where specialising starts. Whatever these clones call is specialised in turn.

A program that is compiled whole starts from its steps. One that is compiled in part starts from what is hot, and has
no need to start again where an entry is kept.
"""

from fxjit.core import nodes as core
from fxjit.specialize.analysis.flat import own_place
from fxjit.specialize.evaluator.bases import functions_in
from fxjit.specialize.evaluator.clones import Clone, Clones
from fxjit.specialize.ir import types
from fxjit.specialize.ir.guesses import Guess, is_doubted
from fxjit.specialize.pieces import Entry


class Starts:
    def __init__(self, table: Clones) -> None:
        self._table, self._graph, self._heat = table, table.graph, table.graph.heat
        self.clones: list[Clone] = []

    def complete(self, kept: list[Entry]) -> list[Clone]:
        """Adds those that are missing beside these entries. Gives all the clones that the starts need."""
        table, covered = self._table, set[str]().union(*[each.covered for each in kept])
        table.kept = {}
        for entry in kept:
            table.kept.setdefault(entry.functions[0], set()).add(entry.functions)
        if self._heat.is_partial:
            self._add_hot(covered)
        else:
            self.clones += [table.root(step) for step in self._graph.program.steps]
        self._add_for_unknown_calls(table.settle(self.clones), covered)
        self._add_fallbacks(table.settle(self.clones))
        return table.settle(self.clones)

    def _add_hot(self, kept: set[str]) -> None:
        """A function that makes a hot call now and then is a root. One that is called often, and that no clone has
        taken in, is cloned for the arguments that it was seen to get."""
        table, heat, flats = self._table, self._heat, self._graph.flats
        started = {each.function for each in self.clones if each.is_root}
        covered = functions_in(table.settle(self.clones))
        for function in self._graph.callers_first():
            if not (function.place and flats.has_run(function)) or function in flats.lifting.invented:
                continue
            key = flats.name(function)
            is_covered = function in covered or key in kept
            is_wanted = not is_covered or (is_doubted(table.doubts, Guess.CALLERS, key) and key not in table.kept)
            if is_wanted and function not in started and (self._has_hot_call(function) or heat.is_hot_function(key)):
                is_cloned = heat.is_called_often(key) and not flats[function].start.is_cold
                self.clones.append(table.caller_of(function) if is_cloned else table.root(function))
                covered |= functions_in(table.settle(self.clones))

    def _has_hot_call(self, function: core.Function) -> bool:
        places = [own_place(each) for each in self._graph.flats[function].points]
        return any(each and self._heat.is_hot(each) for each in places)

    def _add_for_unknown_calls(self, needed: list[Clone], kept: set[str]) -> None:
        """A function that is only called as an unknown value still deserves its loops compiled. A profile has those of
        the user's, but none of the library's."""
        graph, table = self._graph, self._table
        covered = {each for clone in needed for each in (clone.function, *[inlined for inlined, _ in clone.inlined])}
        for function in graph.functions:
            is_wanted = (function.place and not self._heat.is_partial) or function in graph.singled_out
            is_wanted = is_wanted and function not in graph.flats.lifting.for_teams
            is_wanted = is_wanted and function not in covered and not (kept and graph.flats.name(function) in kept)
            if is_wanted and function.parameters and not function.primitive:
                anything = types.Spread(function, (types.ANY,) * len(function.parameters))
                if not graph.flats[function].start.is_cold and (clone := table.find(function, anything, None)):
                    table.widen_parameters(clone, anything)
                    self.clones.append(clone)
                    while table.refresh(clone):
                        pass
                    covered.update(functions_in([clone]), [each.function for each in clone.uses])

    def _add_fallbacks(self, needed: list[Clone]) -> None:
        table = self._table
        for clone in needed:
            if not clone.is_root and is_doubted(table.doubts, Guess.ENTRY, clone.routine.family):
                vague = _vague(clone.parameters)
                assert isinstance(vague, types.Spread)
                if fallback := table.find(clone.function, vague, None):
                    fallback.is_fallback = True
                    table.widen_parameters(fallback, vague)
                    table.mark(fallback)
                    self.clones.append(fallback)


def _vague(kind: types.Type) -> types.Type:
    """The same functions, but of all else only hints."""
    if isinstance(kind, types.Spread) and isinstance(kind.tag, core.Function):
        return types.Spread(kind.tag, tuple([_vague(part) for part in kind.parts]))
    return types.hinted(types.stored(kind))
