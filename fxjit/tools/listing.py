"""What a program compiles to. `--only` shows some functions, each stretch under its Fx line and rare paths folded away.

The module is compiled with source lines, so what is shown is what LLVM made, and LLVM says where each instruction
came from. Rare paths are given lines in a file of their own, which is how they are still known after optimisation.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fxjit.codegen.debug_info import LIBRARY_FILE, RARE_FILE
from fxjit.codegen.numbering import Numbering
from fxjit.codegen.text import unescaped
from fxjit.core import nodes as core
from fxjit.core.source import Place
from fxjit.core.stages import stage
from fxjit.specialize.evaluator.routines import Routines
from fxjit.specialize.ir.printer import print_routine
from fxjit.specialize.pipeline import specialise
from fxjit.specialize.profile import NO_PROFILE, Profile
from fxjit.specialize.target import Target
from fxjit.tools.selection import Selection

_NAME = r'("[^"]*"|[\w.$-]+)'
_LLVM_FUNCTION = re.compile(rf"^define [^@\n]*@{_NAME}.*?^}}$", re.MULTILINE | re.DOTALL)
_ASM_FUNCTION = re.compile(rf"^\t\.type\t{_NAME},[@%]function\n(.*?)^\.Lfunc_end", re.MULTILINE | re.DOTALL)
_ATTACHMENT = re.compile(r",? ![\w.]+ !\d+| unnamed_addr| #\d+")
_TEMPORARY = re.compile(r'"[^"]*"|%(?:t?\.\d|\d|\.s|t\.)[\w.]*')


class Line(NamedTuple):
    """A line of Fx, in the function that has it. `callers` are the lines of the calls that were inlined."""

    file: str
    number: int
    callers: tuple[int, ...] = ()


class Block(NamedTuple):
    label: str
    instructions: list[tuple[str, Line | None]]

    @property
    def is_rare(self) -> bool:
        """LLVM moves cheap instructions into a rare block, and merges the ends of blocks, but calls stay put."""
        located = [(text, line) for text, line in self.instructions if line and line.number]
        calls = [(text, line) for text, line in located if _callee(text)]
        return bool(located) and all(line.file == RARE_FILE for _, line in calls or located)


def whole_listing(program: core.Program, profile: Profile, target: Target, form: str) -> str:
    """`form` is "llvm" or "asm". LLVM prints data before code, but it is the code that people come for."""
    from fxjit.engine import llvm
    from fxjit.engine.compiling import whole_module

    text = whole_module(program, profile, target)
    if form == "asm":
        return llvm.texts(text, target.level)[1]
    if target.level == 0:
        return llvm.with_target(text)
    lines = llvm.optimised_text(text, target.level).splitlines(keepends=True)
    code = "".join([line for line in lines if not line.startswith(("@", "; ModuleID", "source_filename"))])
    sections = [*code.split("\n\n"), "".join([line for line in lines if line.startswith("@")])]
    return "\n\n".join([stripped for each in sections if (stripped := each.strip("\n"))]) + "\n"


def own_functions(program: core.Program, target: Target) -> str:
    """The optimised functions that were specialised; or, if none was, the generic code of the steps."""
    from fxjit.engine import llvm

    text = _module(specialise(program, NO_PROFILE, target))
    functions = {
        match[1]: match[0] + "\n" for match in _LLVM_FUNCTION.finditer(llvm.optimised_text(text, target.level))
    }
    specialised = [body for name, body in functions.items() if "(" in name]
    return "\n".join(specialised or [body for name, body in functions.items() if name.startswith("top.")])


def _module(routines: Routines) -> str:
    from fxjit.engine.compiling import WRITING, writer_for

    with stage(WRITING):
        return writer_for(routines, Numbering(), marks_rare_paths=True).program(is_optimised=True)


def listing(program: core.Program, profile: Profile, target: Target, selection: Selection, form: str) -> str:
    """`form` is "core", "llvm" or "asm"."""
    routines = specialise(program, profile, target._replace(lines_of=next(iter(selection.sources), "")))
    if form == "core":
        shown = [(each.name, [f.name for f in each.functions() if f.place]) for each in routines.specialised]
        texts = {each.name: print_routine(each, folds_rare_paths=True) for each in routines.specialised}
        return _joined(selection, shown, texts, ";")
    from fxjit.engine import llvm  # Typed core is for any system, and so does without it.

    module, assembly = llvm.texts(_module(routines), target.level)
    metadata = Metadata(module)
    functions = {match[1]: match[0] for match in _LLVM_FUNCTION.finditer(module) if "(" in match[1]}
    shown = [(_plain(name), metadata.functions_in(body)) for name, body in functions.items()]
    if form == "llvm":
        texts = {_plain(name): _llvm_function(body, metadata, selection) for name, body in functions.items()}
        return _joined(selection, _with_vanished(shown, routines), texts, ";")
    texts = {
        _plain(match[1]): _asm_function(match[1], match[2], selection) for match in _ASM_FUNCTION.finditer(assembly)
    }
    return _joined(selection, _with_vanished(shown, routines), texts, "#")


def _with_vanished(shown: list[tuple[str, list[str]]], routines: Routines) -> list[tuple[str, list[str]]]:
    """A function that was inlined may have left no instruction of its own, but it still went there."""
    inlined = {
        clone.routine.name: [function.name for function, _ in clone.inlined if function.place]
        for clone in routines.clones
    }
    return [(name, list(dict.fromkeys(names + inlined.get(name.removeprefix("std:"), [])))) for name, names in shown]


def _joined(selection: Selection, routines: list[tuple[str, list[str]]], texts: dict[str, str], mark: str) -> str:
    sections, seen = [], set()
    for name, functions in routines:
        if wanted := [each for each in functions if selection.has_name(each)]:
            seen.update(wanted)
            inlined = [each for each in wanted if not name.startswith(each + "(")]
            heading = f"{mark} {', '.join(inlined)} {'were' if inlined[1:] else 'was'} inlined into {name}\n"
            sections.append(heading * bool(inlined) + texts.get(name, ""))
    missing = [each.name for each in selection.functions if selection.has(each) and each.parameters]
    sections += [
        f"{mark} {name} has no specialised code: it runs once, is never used, or only fails. See fxjit explain\n"
        for name in dict.fromkeys(missing)
        if name not in seen
    ]
    return "\n".join(sections) or f"{mark} nothing here has specialised code, since it runs only once\n"


def _plain(name: str) -> str:
    return unescaped(name.strip('"'))


def _callee(instruction: str) -> str | None:
    found = re.search(rf"call [^@]*@{_NAME}|^(?:callq?|bl)\s+{_NAME}", instruction)
    name = _plain(found[1] or found[2]) if found else None
    return None if not name or name.startswith("llvm.") else name


class Metadata:
    """The debug nodes of a module, as their fields."""

    def __init__(self, module: str) -> None:
        self._nodes = {
            number: dict(re.findall(r'(\w+): ("[^"]*"|[^,]*)', fields))
            for number, fields in re.findall(r"^(!\d+) = (?:distinct )?!DI\w+\((.*)\)$", module, re.MULTILINE)
        }

    def _chain(self, number: str | None) -> Iterator[dict[str, str]]:
        while number:
            yield self._nodes[number]
            number = self._nodes[number].get("inlinedAt")

    def _file(self, location: dict[str, str]) -> str:
        return _plain(self._nodes[self._nodes[location["scope"]]["file"]]["filename"])

    def line_of(self, instruction: str) -> Line | None:
        if not (found := re.search(r"!dbg (!\d+)", instruction)):
            return None
        return _innermost([(self._file(each), int(each["line"])) for each in self._chain(found[1])])

    def functions_in(self, body: str) -> list[str]:
        scopes = [
            self._nodes[each["scope"]] if "scope" in each and "name" not in each else each
            for number in dict.fromkeys(re.findall(r"!dbg (!\d+)", body))
            for each in self._chain(number)
        ]
        return list(dict.fromkeys(_plain(scope["name"]) for scope in scopes if "name" in scope))


def _innermost(chain: list[tuple[str, int]]) -> Line | None:
    lines = [each for each in chain if each[0] != LIBRARY_FILE]
    if not lines or not lines[0][1]:
        return None
    callers = [number for _, number in lines[1:] if number and number != lines[0][1]]
    return Line(*lines[0], tuple(dict.fromkeys(callers)))


def _llvm_function(text: str, metadata: Metadata, selection: Selection) -> str:
    numbers: dict[str, str] = {}

    def tidy(line: str) -> str:
        """Temporaries are numbered afresh, since their names are only the history of how they were inlined."""
        return _TEMPORARY.sub(
            lambda name: name[0] if name[0][0] == '"' else numbers.setdefault(name[0], f"%{len(numbers) + 1}"),
            _ATTACHMENT.sub("", line),
        )

    heading, *lines, _ = text.splitlines()
    blocks: list[Block] = []
    for line in filter(None, lines):
        if line.startswith(" "):
            blocks[-1].instructions.append((line.strip(), metadata.line_of(line)))
        else:
            blocks.append(Block(line.partition(":")[0], []))
    # The blocks that will be shown come first, so that theirs are the small numbers.
    for block in sorted(blocks, key=lambda block: block.is_rare):
        block.instructions[:] = [(tidy(text), line) for text, line in block.instructions]
    blocks = [block._replace(label=tidy("%" + block.label)[1:]) for block in blocks]
    return "\n".join([tidy(heading), *_annotated(blocks, selection, ";"), "}\n"])


def _asm_function(name: str, text: str, selection: Selection) -> str:
    blocks, line = [Block(name, [])], None
    for each in text.splitlines():
        if each.startswith("\t.loc"):
            places = re.findall(r"(?:(?:#|//) |@\[ )(.*?):(\d+)(?::\d+)?(?= @\[| \]|$)", each)
            line = _innermost([(file, int(number)) for file, number in places])
        elif label := re.match(r"(\.LBB\w+):|(?:#|//) %bb\.[1-9]", each):
            blocks.append(Block(label[1] or "", []))
        elif re.match(r"\t[a-z]", each):
            blocks[-1].instructions.append((re.sub(r"\s+(#|//) ", r"  \1 ", each.strip()).expandtabs(), line))
    return "\n".join(_annotated(blocks, selection, "#")) + "\n"


def _annotated(blocks: list[Block], selection: Selection, mark: str) -> Iterator[str]:
    """A rare block that only other rare ones lead to is a part of their path, and gets no line of its own."""
    usual = " ".join(text for block in blocks if not block.is_rare for text, _ in block.instructions)
    targets = set(re.findall(r"[\w.]+", usual))
    shown, follows_rare = None, False
    for block in blocks:
        if block.is_rare:
            if block.label in targets or not (follows_rare or (block.label and mark == ";")):
                yield f"{block.label and block.label + ':'}  {mark} {_summary(block, blocks)}"
        else:
            if block.label:
                yield block.label + ":"
                shown = None
            for text, line in block.instructions:
                if line and line != shown and (source := selection.sources.get(line.file)):
                    shown, inlined = line, ", ".join(map(str, line.callers))
                    excerpt = Place(source, source.line_starts[line.number - 1]).excerpt
                    yield f"  {mark} {excerpt}" + (inlined and f"  [inlined at line {inlined}]")
                yield "  " + text
        follows_rare = block.is_rare


def _summary(first: Block, blocks: list[Block]) -> str:
    """What the rare path that starts here calls."""
    rare = {block.label: index for index, block in enumerate(blocks) if block.is_rare}
    path = [next(index for index, block in enumerate(blocks) if block is first)]
    for index in path:
        texts = [text for text, _ in blocks[index].instructions]
        ways = [rare[word] for text in texts for word in re.findall(r"[\w.]+", text) if word in rare]
        falls_through = not re.match(r"br |ret|unreachable|jmp|b\s|\]", texts[-1])
        if falls_through and index + 1 < len(blocks) and blocks[index + 1].is_rare:
            ways.append(index + 1)
        path += [each for each in dict.fromkeys(ways) if each not in path]
    callees = [name for index in path for text, _ in blocks[index].instructions if (name := _callee(text))]
    generic = dict.fromkeys(name.removeprefix("std:") for name in callees if name.endswith(".generic"))
    return f"rare: finished by {', '.join(generic)}" if generic else "rare"


def coloured(text: str) -> str:
    """For a terminal: Fx stands out, what is rare fades, and labels and names can be picked out."""
    styles = {"rare": "2", "source": "1;32", "note": "2", "label": "1;34", "name": "35", "operation": "36"}
    pattern = (
        r"(?P<rare>^\S*  [;#] rare.*)|(?P<source>^ *[;#] .*)|(?P<note>  [;#] .*)|(?P<label>^\S.*:$)"
        r'|(?P<name>@?"[^"]*"|@[\w.]+)|(?P<operation>(?<=^  )[a-z][\w.]*|(?<= = )[a-z]\w*|^define|^routine)'
    )
    return re.sub(pattern, lambda found: f"\x1b[{styles[str(found.lastgroup)]}m{found[0]}\x1b[0m", text, flags=re.M)
