"""A program's module in two tiers: one for LLVM's optimiser, and one for its quick code generator.

`optnone` is not enough. In a module that is optimised, such a function still costs four times what it does at -O0.
The data stays with the optimised code, which folds its reads. What one tier uses of the other is linked by name.
"""

import re
from collections.abc import Container

from fxjit.codegen.text import SYMBOL

Definitions = dict[str, str]
_LOCAL = re.compile(r"^(define |@\S+ = |@\"[^\"]*\" = )(?:internal|private) ")


def in_tiers(own: Definitions, quick: Container[str], roots: Container[str]) -> tuple[Definitions, Definitions]:
    """Each tier's definitions, with declarations of what it needs from the other. The `roots` keep their names."""
    tiers = [name for name in own if name not in quick], [name for name in own if name in quick]
    wanted = [{each for name in tier for each in SYMBOL.findall(own[name])}.difference(tier) for tier in tiers]
    # A local name may be one that the base or the C library has too.
    linked = {name: _qualified(name) for name in wanted[0] | wanted[1] if name in own and name not in roots}

    def renamed(match: re.Match[str]) -> str:
        return linked.get(match[0], match[0])

    def written(tier: list[str], others: set[str]) -> Definitions:
        texts = {name: _LOCAL.sub(r"\1hidden ", own[name]) if name in linked else own[name] for name in tier}
        texts |= {name: _declared(name, text) for name, text in own.items() if name in others}
        return {linked.get(name, name): SYMBOL.sub(renamed, text) for name, text in texts.items()}

    return written(tiers[0], wanted[0]), written(tiers[1], wanted[1])


def _qualified(name: str) -> str:
    return '@"own:' + name[1:].strip('"') + '"'


def _declared(name: str, definition: str) -> str:
    """Data is not `hidden`, which would promise that it is within 2 GB."""
    if definition.startswith("define "):
        return _LOCAL.sub("declare hidden ", definition[: definition.index(" {\n")]) + "\n"
    return f"{name} = external global [48 x i8], align 8\n"
