"""What the specialiser makes of a program, for hovers and hints.

That can take seconds, so it runs in a process of its own, which does not hold up typing and is killed when the text
changes. The next one starts ahead of need, so as to have the compiler loaded. It works on types, and runs nothing.
"""

import asyncio
import json
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Mapping
from contextlib import suppress

from fxjit.core.source import Source

PATIENCE = 60  # Seconds.
LONGEST_ANSWER = 1 << 28

Signature = tuple[str, str, str]  # A path, the name of a function there, and the types that it has.
Copy = tuple[str, int, str]  # A path, an offset, and what is copied there.


class Workers:
    def __init__(self) -> None:
        self._spare: asyncio.Task[Process] | None = None

    def take(self) -> asyncio.Task[Process]:
        self.prepare()
        assert self._spare
        taken, self._spare = self._spare, None
        return taken

    def prepare(self) -> None:
        """One that is never used ends with its input. -P, since the editor's folder may have anything in it."""
        command = sys.executable, "-P", "-m", __name__
        self._spare = self._spare or asyncio.create_task(
            asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, limit=LONGEST_ANSWER)
        )

    def dismiss(self) -> None:
        if self._spare:
            self.take().add_done_callback(_kill)


def _kill(starting: asyncio.Task[Process]) -> None:
    if not (starting.cancelled() or starting.exception()):
        with suppress(ProcessLookupError):
            starting.result().kill()


class Inference:
    """The `signatures` come well before the `copies`. Nothing is inferred of a program that has mistakes."""

    def __init__(self, entry: str, texts: Mapping[str, str], encoding: str | None, workers: Workers) -> None:
        self.texts, loop = texts, asyncio.get_running_loop()
        self.signatures: asyncio.Future[list[Signature]] = loop.create_future()
        self.copies: asyncio.Future[list[Copy]] = loop.create_future()
        self._workers, self._starting = workers, workers.take()
        self._task = asyncio.create_task(self._ask(json.dumps([entry, texts, encoding]).encode()))

    def cancel(self) -> None:
        for each in (self.signatures, self.copies, self._task):
            each.cancel()
        self._starting.add_done_callback(_kill)

    async def _ask(self, question: bytes) -> None:
        with suppress(OSError, ValueError):  # A timeout is among them.
            async with asyncio.timeout(PATIENCE):
                worker = await asyncio.shield(self._starting)
                assert worker.stdin and worker.stdout
                worker.stdin.write(question + b"\n")
                self.signatures.set_result(json.loads(await worker.stdout.readline()))
                self._workers.prepare()
                self.copies.set_result(json.loads(await worker.stdout.readline()))
        for answer in (each for each in (self.signatures, self.copies) if not each.done()):
            answer.set_result([])
        self._starting.add_done_callback(_kill)


def _work() -> None:
    import gc

    from fxjit.core.depth import deep_recursion
    from fxjit.core.diagnostics import CompileError
    from fxjit.core.files import write_all
    from fxjit.frontend.fx.imports import Files
    from fxjit.frontend.fx.library import load_library
    from fxjit.frontend.fx.loader import accepted, link
    from fxjit.specialize.evaluator.routines import Routines
    from fxjit.specialize.pipeline import specialise
    from fxjit.specialize.profile import NO_PROFILE
    from fxjit.specialize.reports.findings import findings
    from fxjit.specialize.reports.signatures import signatures
    from fxjit.specialize.target import Target

    def send_signatures(routines: Routines) -> None:
        found = [(function.place, function.name, lines) for function, lines in signatures(routines).items()]
        send([(place.source.name, name, text) for place, name, lines in found if place for text in lines])

    def send(answer: object) -> None:
        write_all(sys.stdout.fileno(), json.dumps(answer).encode() + b"\n")

    gc.disable()
    with deep_recursion(), suppress(CompileError, BrokenPipeError):
        load_library()
        if not (question := sys.stdin.readline()):
            return
        path, texts, encoding = json.loads(question)
        sources = {name: Source(name, text) for name, text in texts.items()}
        program = accepted(Files(encoding, unsaved=sources).program(sources[path], None, link))
        found = findings(specialise(program, NO_PROFILE, Target(), on_typed=send_signatures))
        send([(each.place.source.name, each.place.offset, each.text) for each in found if each.kind == "copy"])


if __name__ == "__main__":
    _work()
