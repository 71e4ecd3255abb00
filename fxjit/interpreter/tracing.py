"""The interpreter for `--trace`: it knows at each moment the chain of the user's calls that has led there.

Values are persistent, so a chain can keep its arguments, and an error the chain that it arose in. A tail call stays in
the chain until it comes round again, so a loop takes one link.
"""

from fxjit.core import nodes as core
from fxjit.core.record import record
from fxjit.core.source import Place
from fxjit.interpreter.budget import Budget, Stop
from fxjit.interpreter.evaluator import Evaluator
from fxjit.interpreter.streams import Streams
from fxjit.interpreter.translation import Frame, Run, Slots
from fxjit.interpreter.values import Cell, Error, Value, abridged

LONGEST_ARGUMENT = 30
SHOWN_AT_EACH_END = 10


@record
class Link:
    function: core.Function
    arguments: list[Value]
    place: Place | None
    depth: int  # The same for those that are joined by tail calls.
    caller: "Link | None"

    def __str__(self) -> str:
        written = [each for each in self.arguments if type(each) is not Cell]  # CYX passes those behind the scenes.
        given = ", ".join(abridged(each, LONGEST_ARGUMENT).replace("\n", " ") for each in written)
        return f"  {self.place or self.function.place}: {self.function.name}{f'({given})' if given else ''}\n"


class TracingEvaluator(Evaluator):
    def __init__(self, program: core.Program, streams: Streams, budget: Budget) -> None:
        super().__init__(program, streams, budget)
        self._innermost: Link | None = None
        self._steps = set(program.steps)

    def call(self, callee: Value, arguments: list[Value], place: Place | None) -> Value:
        outer = self._innermost
        self._claim(arguments)
        try:
            result = super().call(callee, arguments, place)
            self._claim([result])
            return result
        except BaseException as stop:
            stop.__traceback__ = None
            if isinstance(stop, Stop) and stop.calls is None and stop.message:
                stop.calls = self._innermost or ()
            raise
        finally:
            self._innermost = outer

    def _claim(self, values: list[Value]) -> None:
        """An error that has not been seen yet has just arisen."""
        for value in values:
            if type(value) is Error and value.calls is None:
                value.calls = self._innermost or ()

    def translated(self, function: core.Function, slots: Slots) -> Run:
        run = super().translated(function, slots)

        def traced(frame: Frame) -> Value:
            caller = link = self._innermost
            while link and link.depth == self.depth:
                caller, link = link.caller if link.function is function else caller, link.caller
            self._innermost = Link(function, frame[: len(function.parameters)], frame[-1], self.depth, caller)
            result = run(frame)
            self._claim(result[1] if type(result) is tuple else [result])
            return result

        return traced if function.place and function not in self._steps else run

    def chain(self, calls: object) -> str:
        links, link = [], self._innermost if calls is None else calls
        while isinstance(link, Link):
            links.append(link)
            link = link.caller
        left_out = len(links) - 2 * SHOWN_AT_EACH_END
        if left_out > 1:
            lines = [*links[:SHOWN_AT_EACH_END], f"  ... {left_out:,} more\n", *links[-SHOWN_AT_EACH_END:]]
        else:
            lines = [*links]
        return "calls, the innermost first:\n" * bool(links) + "".join(map(str, lines))
