"""What the specialiser makes of a program, for hovers and hints.

That can take seconds, so it runs in a process of its own, which does not hold up typing and is killed when the text
changes. It works on types, and runs nothing.
"""

import asyncio
import json
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TypedDict

from fxjit.core.source import Source

PATIENCE = 60  # Seconds.

Remark = tuple[str, int, str]  # A path, an offset, and what is to be said there.


class Inferred(TypedDict):
    signatures: list[Remark]  # At the function.
    copies: list[Remark]


async def infer(entry: str, texts: Mapping[str, str], encoding: str | None) -> Inferred:
    """Nothing is inferred of a program that has mistakes."""
    pipe = asyncio.subprocess.PIPE
    # -P, since the editor's folder is the user's, and may have anything in it.
    worker = await asyncio.create_subprocess_exec(sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe)
    try:
        asked = worker.communicate(json.dumps([entry, texts, encoding]).encode())
        inferred: Inferred = json.loads((await asyncio.wait_for(asked, PATIENCE))[0])
    except (TimeoutError, ValueError):
        return Inferred(signatures=[], copies=[])
    finally:
        if worker.returncode is None:
            with suppress(ProcessLookupError):
                worker.kill()
    return inferred


def _work() -> None:
    import gc

    from fxjit.core.depth import deep_recursion
    from fxjit.core.diagnostics import CompileError
    from fxjit.frontend.fx.imports import Files
    from fxjit.frontend.fx.loader import accepted, link
    from fxjit.specialize.pipeline import specialise
    from fxjit.specialize.profile import NO_PROFILE
    from fxjit.specialize.reports.findings import findings
    from fxjit.specialize.reports.signatures import signatures
    from fxjit.specialize.target import Target

    gc.disable()
    path, texts, encoding = json.load(sys.stdin)
    sources = {name: Source(name, text) for name, text in texts.items()}
    with deep_recursion(), suppress(CompileError):
        program = accepted(Files(encoding, unsaved=sources).program(sources[path], None, link))
        routines = specialise(program, NO_PROFILE, Target())
        signed = [(function.place, text) for function, lines in signatures(routines).items() for text in lines]
        copies = [(each.place, each.text) for each in findings(routines) if each.kind == "copy"]
        signed_at, copies_at = [
            [(p.source.name, p.offset, text) for p, text in found if p] for found in (signed, copies)
        ]
        json.dump(Inferred(signatures=signed_at, copies=copies_at), sys.stdout)


if __name__ == "__main__":
    _work()
