"""Writes docs/library.md from the notes in stdlib/: python tests/library_reference.py."""

from itertools import takewhile
from pathlib import Path

from fxjit.core.files import bundled
from fxjit.frontend.fx.library import LIBRARY_FILES, public_definitions

PAGE = Path(__file__).parent.parent / "docs/library.md"
INTRODUCTION = """\
# The library

<!-- Generated from the notes in stdlib/ by tests/library_reference.py. -->

All of the library is in scope without an import. The collection comes first in an argument list, and the function
last. Unless a row says otherwise:

- An error given where a number, string, list, dict or function is needed is the result (the leftmost one).
  Elements, accumulators and dict values may be errors like any other value.
- A wrong type or an argument out of range gives an error whose message starts with the function's name.
- A test passes only with `_true`, and an error from a test is the result.

[Costs](language.md#costs) says which operations work in place.
"""


def row(heading, note):
    note = " ".join(note.split()).replace("*", "\\*").replace("_", "\\_").replace("<", "&lt;")
    return "| `{}` | {} |".format(*[text.replace("|", "\\|") for text in (heading, note)])


def rows(definitions):
    """One stands for all the operators that hand on an error."""
    on_errors = [each for each in definitions if "_err" in each.head.key[1]]
    symbols = " ".join(dict.fromkeys(each.head.text for each in on_errors))
    handing_on = f"the error, or with two of them bind_err of both, where # is any of {symbols}"
    others = [row(each.heading, each.note) for each in definitions if each not in on_errors]
    return others + [row("-_err, _err#?, ?#_err", handing_on)] * bool(on_errors)


def reference():
    parts = [INTRODUCTION]
    for name in LIBRARY_FILES:
        lines = Path(bundled("stdlib"), name + ".fx").read_text(encoding="utf-8").splitlines()
        summary = "\n".join(line[3:] for line in takewhile(lambda line: line.startswith("//"), lines))
        public = public_definitions((name,))
        parts.append("\n".join([f"## {name}\n", summary.replace("_", "\\_"), "\n| | |\n|---|---|", *rows(public), ""]))
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
