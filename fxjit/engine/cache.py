"""Compiled programs, kept between runs.

A text's entry is found by the entry file's name and bytes and by the options. It lists every other file that was read,
and counts only while each of those paths still leads to the same file with the same bytes. It gives the program's
identity (`core/outline.py`), under which the code is kept. So texts that differ only in layout share their code.
What runs of that code have seen, and no compiling has yet taken in, is kept beside it as notes. Each source file also
leads to the latest code that it was a part of, for an edited program or another importer to go on from.
"""

import marshal

from fxjit.core.files import read_source, real_path
from fxjit.core.hashing import digest
from fxjit.core.store import STORE
from fxjit.engine.loading import Executable, load_library, load_objects
from fxjit.engine.structs import Layout
from fxjit.engine.watch import Period

Warnings = tuple[str, str]  # Without colour, and with it.
# How much of a program is specialised: none, what a profile has shown to be hot, or all.
QUICK, PARTIAL, WHOLE = range(3)


class Text:
    """All of a program's source, as it was when it was first read."""

    def __init__(self, source: bytes) -> None:
        self.source = source
        self.imports: dict[str, bytes | tuple[int, str]] = {}

    def read(self, path: str) -> bytes:
        """That a file is not there matters too: a new one may change what an import means."""
        if path not in self.imports:
            try:
                self.imports[path] = read_source(path)
            except OSError as failure:
                self.imports[path] = failure.errno or 0, failure.strerror or ""
        if isinstance(content := self.imports[path], tuple):
            raise OSError(*content)
        return content

    def state(self, path: str) -> tuple[str, str, str]:
        try:
            return path, real_path(path), digest(self.read(path))
        except OSError:
            return path, real_path(path), ""


class Code:
    """What goes with a program's machine code. `saved` is for `learning`. If it `has_lost_clones`, an edit has cost it
    some that were hot."""

    def __init__(
        self,
        stage: int,
        size: int,
        is_small: bool,
        has_lost_clones: bool,
        layouts: dict[str, Layout],
        constants: dict[str, int],
        saved: bytes,
    ) -> None:
        self.stage, self.size, self.is_small, self.has_lost_clones = stage, size, is_small, has_lost_clones
        self.layouts, self.constants, self.saved = layouts, constants, saved


class Notes:
    """Asking for better code has been in vain so many times."""

    def __init__(self, periods: list[Period], in_vain: int = 0, is_due: bool = False) -> None:
        self.periods, self.in_vain, self.is_due = periods, in_vain, is_due

    def lost(self) -> int:
        return sum(lost for _, _, lost, _, is_current in self.periods if is_current)


class Variant:
    """What tells apart the machine code of one program. A `level` of None is that of quick code."""

    def __init__(self, level: int | None, passes: tuple[object, ...] = (), has_lines: bool = False) -> None:
        self.level, self.passes, self.has_lines = level, passes, has_lines


QUICK_CODE = Variant(None)


class CachedProgram:
    """`places` is the table of where its sites are in today's text."""

    def __init__(self, name: str, source: bytes, options: tuple[object, ...]) -> None:
        self.text, self.places, self._name = Text(source), b"", name
        self._options, self._identity = options, ""
        self._key = repr(("text", name, real_path(name), options)).encode() + source

    def recall_text(self) -> Warnings | None:
        """None if it has to go through the front end."""
        if (entry := STORE.read(self._key)) is None:
            return None
        states, warnings, identity, places = marshal.loads(entry)
        if any(state != self.text.state(state[0]) for state in states):
            self.text.imports.clear()
            return None
        self._identity, self.places = identity, places
        return warnings[0], warnings[1]

    def adopt(self, identity: str, places: bytes) -> None:
        """What the front end has made of the text."""
        self._identity, self.places = identity, places

    def remember_text(self, warnings: Warnings) -> None:
        states = [self.text.state(path) for path in self.text.imports]
        STORE.write(self._key, marshal.dumps((states, warnings, self._identity, self.places)))

    def _code_key(self, variant: Variant) -> bytes:
        """Source lines for a debugger cannot be moved."""
        key = repr(("code", self._identity, self._options, *vars(variant).values())).encode()
        return key + self.places * variant.has_lines

    def code(self, variant: Variant) -> Code | None:
        return entry[0] if (entry := _entry(self._code_key(variant))) else None

    def forebears(self, variant: Variant) -> list[Code]:
        """The likeliest first."""
        return [entry[0] for entry in map(_entry, latest_keys(self._kind(variant), self._paths())) if entry]

    def _kind(self, variant: Variant) -> object:
        return self._options, *vars(variant).values()

    def _paths(self) -> list[str]:
        return [self._name, *[path for path, content in self.text.imports.items() if isinstance(content, bytes)]]

    def load(self, variant: Variant) -> tuple[Code, Executable] | None:
        if (entry := _entry(self._code_key(variant))) is None:
            return None
        code, library, objects = entry
        executable = _loaded(library, variant) if library else load_objects(objects)
        return (code, executable) if executable else None

    def save(self, variant: Variant, code: Code, objects: list[bytes], packs: dict[bytes, bytes]) -> Executable:
        """Keeps the program if it can, and gives it ready to run in any case. Quick code serves any `variant`."""
        from fxjit.engine.linking import shared_library

        library = shared_library(objects, variant.has_lines) if variant.has_lines or STORE.is_writable() else None
        executable = _loaded(library, variant) if library else None
        machine_code = (library, []) if executable else (None, objects)
        executable = executable or load_objects(objects)  # What does not load is not kept.
        key = self._code_key(QUICK_CODE if code.stage == QUICK else variant)
        entries = {key: marshal.dumps(([*vars(code).values()], *machine_code))}
        STORE.write_all(entries | leading_to(key, self._kind(variant), self._paths()), packs)
        return executable

    def discard(self, variant: Variant) -> None:
        """Its code, and all that it might go on from."""
        for key in [self._code_key(variant), *latest_keys(self._kind(variant), self._paths())]:
            STORE.remove(key)

    def notes(self, code: Code) -> Notes:
        entry = STORE.read(self._notes_key(code))
        return Notes(*marshal.loads(entry)) if entry else Notes([])

    def keep_notes(self, code: Code, notes: Notes) -> None:
        STORE.write(self._notes_key(code), marshal.dumps(tuple(vars(notes).values())))

    def _notes_key(self, code: Code) -> bytes:
        """They are in terms of its numbers."""
        return repr(("notes", self._options)).encode() + code.saved


def _entry(key: bytes) -> tuple[Code, bytes | None, list[bytes]] | None:
    if (entry := STORE.read(key)) is None:
        return None
    fields, library, objects = marshal.loads(entry)
    return Code(*fields), library, objects


def leading_to(key: bytes, kind: object, paths: list[str]) -> dict[bytes, bytes]:
    """The entries by which a program's files lead to that one. The first file is its own."""
    return {_lead(kind, path, index == 0): key for index, path in enumerate(paths)}


def latest_keys(kind: object, paths: list[str]) -> list[bytes]:
    leads = [_lead(kind, path, is_own) for path in paths for is_own in (True, False)]
    return [*dict.fromkeys(filter(None, map(STORE.read, leads)))]


def _lead(kind: object, path: str, is_own: bool) -> bytes:
    return repr(("latest", kind, real_path(path), is_own)).encode()


def _loaded(library: bytes, variant: Variant) -> Executable | None:
    return load_library(library, _lasting_file(library) if variant.has_lines else None)


def _lasting_file(library: bytes) -> str:
    """perf reads source lines from a library's file after the run is over. A checksum at its end does no harm."""
    key = b"library " + digest(library).encode()
    if STORE.read(key) is not None or STORE.write(key, library):
        return STORE.path(key)
    import tempfile

    with tempfile.NamedTemporaryFile(prefix="fxjit-", suffix=".so", delete=False) as file:
        file.write(library)
    return file.name
