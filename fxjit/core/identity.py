"""What a program is, apart from how its text is laid out: comments, blanks and unused definitions do not count."""

from fxjit.core import nodes as core
from fxjit.core.primitives import Row
from fxjit.core.source import Place
from fxjit.core.store import digest

Position = tuple[str, int, int]  # A file's name, a line and a column.
NODES = (*core.Expression.__args__, core.Global, core.Watch)


def identify(program: core.Program) -> tuple[str, list[Position]]:
    """A digest, and the program's places. Two programs with one digest have the same places in the same order."""
    numbers: dict[object, int] = {target: number for number, target in enumerate(program.library)}
    places: dict[Position, int] = {}
    tables = [list(each.definitions.items()) for each in (program.user_operators, program.library_operators)]
    pending: list[object] = [program.steps, *tables]
    words: list[object] = []
    while pending:
        item = pending.pop()
        if isinstance(item, Place):
            words.append((item.source.name, places.setdefault((item.source.name, item.line, item.column), len(places))))
        elif isinstance(item, list) or type(item) is tuple:
            words.append([len(item)])
            pending += item
        elif isinstance(item, Row):
            words.append((Row, item.name))
        elif not isinstance(item, NODES):
            words.append(item)  # Its `repr` must tell all, and be the same in every process.
        elif item in numbers:
            words.append({numbers[item]})
        else:
            numbers[item] = len(numbers)
            words.append(type(item))
            pending += [getattr(item, name) for name in item.__dataclass_fields__]
    return digest(ascii(words).encode()), list(places)
