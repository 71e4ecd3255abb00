"""Compiled programs, kept between runs.

A text's entry is found by the entry file's name and bytes and by the options. It lists every other file that was read,
and counts only while each of those paths still leads to the same file with the same bytes. It gives the program's
identity (`core/identity.py`), under which the code is kept. So texts that differ only in layout share their code.
"""

import marshal

from fxjit.core.files import read_source, real_path
from fxjit.core.store import STORE, digest
from fxjit.engine.loading import Executable, load_library, load_objects

Warnings = tuple[str, str]  # Without colour, and with it.
Position = tuple[str, int, int]
QUICK = -1  # In place of a level of optimisation: generic code alone.


class Text:
    """All of a program's source, as it was when it was first read. `places` is marshalled, since few runs need it."""

    def __init__(self, source: bytes, imports: dict[str, bytes | tuple[int, str]], places: bytes = b"") -> None:
        self.source, self.imports, self.places = source, imports, places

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


class CachedProgram:
    """`text` is today's. `compiled_text` is the one that the last code loaded or saved was compiled from."""

    def __init__(self, name: str, source: bytes, options: tuple[object, ...], has_lines: bool = False) -> None:
        self.text = self.compiled_text = Text(source, {})
        self.hot_after = 0.0  # For quick code: the seconds that it may run.
        self._options, self._has_lines, self._identity = options, has_lines, ""
        self._key = repr(("text", name, real_path(name), options)).encode() + source

    def recall_text(self) -> Warnings | None:
        """None if it has to go through the front end."""
        if (entry := STORE.read(self._key)) is None:
            return None
        states, warnings, identity, places = marshal.loads(entry)
        if any(state != self.text.state(state[0]) for state in states):
            self.text.imports.clear()
            return None
        self._identity, self.text.places = identity, places
        return warnings[0], warnings[1]

    def adopt(self, identity: str, places: list[Position]) -> None:
        """What the front end has made of the text."""
        self._identity, self.text.places = identity, marshal.dumps(places, 2)  # Later formats depend on sharing.

    def remember_text(self, warnings: Warnings) -> None:
        states = [self.text.state(path) for path in self.text.imports]
        STORE.write(self._key, marshal.dumps((states, warnings, self._identity, self.text.places)))

    def _code_key(self, level: int) -> bytes:
        """Source lines for a debugger cannot be moved."""
        return (
            repr(("code", self._identity, self._options, level, self._has_lines)).encode()
            + self.text.places * self._has_lines
        )

    def load(self, level: int) -> Executable | None:
        if (entry := STORE.read(self._code_key(level))) is None:
            return None
        hot_after, text, library, objects = marshal.loads(entry)
        executable = self._loaded(library) if library else load_objects(objects)
        if executable:
            self.hot_after, self.compiled_text = hot_after, self.text if text[2] == self.text.places else Text(*text)
        return executable

    def save(self, level: int, objects: list[bytes], text: Text) -> Executable:
        """Keeps the program if it can, and gives it ready to run in any case."""
        from fxjit.engine.linking import shared_library

        library = shared_library(objects, self._has_lines) if self._has_lines or STORE.is_writable() else None
        executable = self._loaded(library) if library else None
        code = (library, []) if executable else (None, objects)
        STORE.write(
            self._code_key(level), marshal.dumps((self.hot_after, (text.source, text.imports, text.places), *code))
        )
        self.compiled_text = text
        return executable or load_objects(objects)

    def note_hot(self) -> None:
        """The next run is not to start in quick code."""
        if entry := STORE.read(self._code_key(QUICK)):
            STORE.write(self._code_key(QUICK), marshal.dumps((0.0, *marshal.loads(entry)[1:])))

    def moves(self) -> dict[Position, Position]:
        """From the places that the code knows to today's."""
        if self.compiled_text is self.text:
            return {}
        return dict(zip(marshal.loads(self.compiled_text.places), marshal.loads(self.text.places), strict=True))

    def _loaded(self, library: bytes) -> Executable | None:
        return load_library(library, _lasting_file(library) if self._has_lines else None)


def _lasting_file(library: bytes) -> str:
    """perf reads source lines from a library's file after the run is over. A checksum at its end does no harm."""
    key = b"library " + digest(library).encode()
    if STORE.read(key) is not None or STORE.write(key, library):
        return STORE.path(key)
    import tempfile

    with tempfile.NamedTemporaryFile(prefix="fxjit-", suffix=".so", delete=False) as file:
        file.write(library)
    return file.name
