"""What the compiler may take for granted of a function of the library. It declares that once, above its definition:

    //: reads_element cheap
    at(the element or character at index i): ...

A primitive does so in its row, by the same words. Of one that declares nothing, it is taken for granted only that its
own loop ends. What a function does to the world is found from its body (`specialize/analysis/effects.py`).
"""

import os
import re
from functools import cache

from fxjit.core.files import bundled, read_source
from fxjit.core.primitives import PRIMITIVES

MEANINGS = {
    "reads_element": "it gives an element of its first argument",
    "stores": "it replaces an element of that",
    "updates": "it changes that in place if it can",
    "drops_part": "it gives that without some of its elements",
    "gives_argument": "it gives that as it is",
    "takes_sequence": "that is a list or a string",
    "takes_string": "that is a string",
    "walks": "it reads that once at most, and makes no list of its kind",
    "gives_number": "it gives a number or an error",
    "gives_sequence": "it gives a list, a string or an error",
    "on_doubles": "it gains nothing from knowing that a number is whole",
    "cheap": "it takes next to no time",
    "calls_c": "but it is a call of the C library, some tens of instructions long",
    "seldom_fails": "it is not worth a test to keep it from failing",
    "hands_on_errors": "given an error, it gives that and does nothing else",
    "ignores_errors": "to it, an error is a value like any other",
    "catches": "it makes an error in its first argument an ordinary outcome",
    "examines_errors": "it is of use on an error",
    "prints": "it only shows its argument",
    "after_beat": "only generic code calls it, so a branch that ends in it is rare",
    "computes_terms": "it is a loop that only a team of threads runs",
    "endless": "it is a loop that may never end",
}
FX_FILES = "std", "support"  # How their names start. Those of the other languages declare nothing.
DECLARATION = re.compile(r"\n//: (.*)\n(\w+)")


@cache
def declarations() -> dict[str, list[str]]:
    paths = [each.path for each in os.scandir(bundled("stdlib")) if each.name.startswith(FX_FILES)]
    return {name: words.split() for path in paths for words, name in DECLARATION.findall(read_source(path).decode())}


@cache
def with_trait(trait: str) -> frozenset[str]:
    """The names of the library's functions and the primitives that have it."""
    assert trait in MEANINGS
    rows = [row.name for row in PRIMITIVES.values() if trait in row.traits]
    return frozenset([*rows, *[name for name, traits in declarations().items() if trait in traits]])
