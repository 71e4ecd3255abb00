"""The REPL: prompt_toolkit for editing, and a workspace for everything that Fx means."""

import os
import re
from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer

from fxjit import __version__
from fxjit.api.values import Error, LimitError
from fxjit.api.workspace import Transcript, Workspace
from fxjit.cli.front import rendered
from fxjit.cli.options import Options
from fxjit.cli.reporting import duration, write_output
from fxjit.core.diagnostics import CompileError, closest
from fxjit.core.files import make_private_folder, read_source, user_folder
from fxjit.core.progress import LINE
from fxjit.core.source import Source
from fxjit.core.terminal import complain, error_line, wants_colour
from fxjit.frontend.fx import syntax
from fxjit.frontend.fx.lexer import KEYWORDS
from fxjit.frontend.fx.library import public_definitions
from fxjit.frontend.highlighting import LEXERS
from fxjit.frontend.languages import OTHER_LANGUAGES, is_unfinished
from fxjit.frontend.reading import decode

COMMANDS = {
    ":doc": "NAME  the note on a name, or on an operator such as _num+_num",
    ":llvm": "EXPR  the optimised code of what an expression calls",
    ":time": "EXPR  an expression's value, and how long it took",
    ":load": "FILE  a file's definitions; its expressions are not run",
    ":help": "      this list",
    ":quit": "      leave, as Ctrl-D does",
}


def repl(options: Options) -> int:
    LINE.is_wanted = True
    dialect, limits = options.dialect or "fx3", options.limits()
    is_fx = dialect not in OTHER_LANGUAGES
    write_output(
        f"fxjit {__version__}. Type {'Fx' if dialect == 'fx3' else dialect if is_fx else dialect.upper()}, or :help.\n"
    )
    shell = Shell(
        Workspace(limits, options.encoding, dialect=dialect) if is_fx else Transcript(limits, dialect), options.encoding
    )
    prompt: PromptSession[str] = PromptSession(
        "fx> " if dialect == "fx3" else dialect + "> ",
        multiline=True,
        prompt_continuation="... ".rjust(4 + (dialect != "fx3")),
        lexer=PygmentsLexer(LEXERS[dialect]),
        completer=NameCompleter(shell),
        complete_while_typing=False,
        history=_history(dialect),
        key_bindings=_keys(dialect),
    )
    while True:
        try:
            shell.obey(prompt.prompt())
        except KeyboardInterrupt:
            continue
        except EOFError:
            return 0
        except SystemExit as ending:
            return int(ending.code or 0)


def _keys(dialect: str) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter")
    def enter(event: KeyPressEvent) -> None:
        """Input goes on while it is unfinished. An empty line ends it all the same."""
        buffer = event.current_buffer
        text = re.sub(r"^\s*:(llvm|time)\b|^\s*:.*", "", buffer.text)
        if is_unfinished(text, dialect) and not text.endswith("\n"):
            buffer.insert_text("\n")
        else:
            buffer.validate_and_handle()

    return keys


def _history(dialect: str) -> History:
    folder = user_folder("XDG_STATE_HOME", "~/.local/state")
    try:
        make_private_folder(folder)
        with open(os.path.join(folder, "history" if dialect == "fx3" else f"history-{dialect}"), "a") as file:
            return FileHistory(file.name)
    except OSError:
        return InMemoryHistory()


class Shell:
    def __init__(self, workspace: Workspace, encoding: str | None) -> None:
        self.workspace = workspace
        self._encoding = encoding
        self._inputs = 0

    def definitions(self) -> dict[str, syntax.Definition]:
        if isinstance(self.workspace, Transcript):
            return {}
        own = [
            each for each in self.workspace.definitions.values() if isinstance(each, syntax.Definition) and each.body
        ]
        return {each.head.name: each for each in (*public_definitions(), *own)}

    def obey(self, text: str) -> None:
        """Whatever goes wrong is reported, and the definitions stay as they were before it."""
        command, rest = [*text.split(maxsplit=1), "", ""][:2] if text.lstrip().startswith(":") else ("", text)
        try:
            self._obey(command, rest)
        except CompileError as error:
            complain(rendered(error.diagnostics, wants_colour()))
        except Error as error:
            notes = "".join(f"note: {each}\n" for each in getattr(error, "__notes__", ()))
            complain(error_line(error.message, error.place) + notes)
        except LimitError as error:
            complain(error_line(str(error)))
        except (OSError, MemoryError) as error:
            complain(error_line(str(error) or "out of memory"))
        except KeyboardInterrupt:
            complain("\ninterrupted\n")

    def _obey(self, command: str, rest: str) -> None:
        if command and command not in COMMANDS:
            complain(error_line(f"there is no command {command}; :help lists them"))
        elif command == ":help":
            write_output("".join(f"{name:<6}{meaning}\n" for name, meaning in COMMANDS.items()))
        elif command == ":quit":
            raise EOFError
        elif command and not rest.strip():
            complain(error_line(f"usage: {command} {COMMANDS[command].split()[0]}"))
        elif command == ":doc" and isinstance(self.workspace, Transcript):
            complain(error_line("only Fx has notes; the manual has a page for this language"))
        elif command == ":doc":
            self._document("".join(rest.split()))
        elif command == ":llvm":
            write_output(self.workspace.llvm(self._source(rest)))
        elif command == ":load":
            self._load(os.path.expanduser(rest.strip().strip("\"'")))
        else:
            complain(rendered(self.workspace.define(self._source(rest)), wants_colour()))
            self.workspace.run()
            if command == ":time":
                ran, compiled = duration(self.workspace.run_seconds), duration(self.workspace.compile_seconds)
                write_output(f"ran in {ran}, compiled in {compiled}\n")

    def _source(self, text: str) -> Source:
        self._inputs += 1
        return decode(f"<input {self._inputs}>", text.encode(errors="surrogateescape"))

    def _load(self, path: str) -> None:
        try:
            source = decode(path, read_source(path), self._encoding)
        except OSError as failure:
            raise OSError(f"cannot read {path}: {failure.strerror}") from None
        before, known = dict(self.workspace.definitions), set(self.workspace.names())
        complain(rendered(self.workspace.define(source, is_typed=False), wants_colour()))
        names = [each.head.name for key, each in self.workspace.definitions.items() if each is not before.get(key)]
        if isinstance(self.workspace, Transcript):
            self.workspace.run()
            names = [each for each in self.workspace.names() if each not in known]
        write_output(f"defined {', '.join(names) or 'nothing'}\n")

    def _document(self, name: str) -> None:
        known = self.definitions()
        if definition := known.get(name):
            write_output(f"{definition.heading}\n  {' '.join((definition.note or 'It has no note.').split())}\n")
        else:
            near = closest(name, known)
            complain(error_line(f"unknown name '{name}'" + (f"; did you mean '{near}'?" if near else "")))


class NameCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        if before.startswith(":load "):
            yield from PathCompleter(expanduser=True).get_completions(Document(before[6:].lstrip()), complete_event)
            return
        word = re.split(r"(?!^:)[^A-Za-z0-9_]", before)[-1]
        in_fx = self._shell.definitions()
        names = COMMANDS if word.startswith(":") else [*in_fx, *KEYWORDS] if in_fx else self._shell.workspace.names()
        for name in sorted(names):
            if word and name.startswith(word) and name.lstrip(":").isidentifier():
                yield Completion(name, -len(word))
