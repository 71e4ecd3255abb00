"""A profile as one HTML page that needs nothing else. `page.html` draws it from the report's data."""

import json
from collections.abc import Iterable
from importlib.resources import files

from fxjit.core.source import Source
from fxjit.tools.profiler.report import Report


def as_page(data: Report, sources: Iterable[Source]) -> str:
    whole = data | {"sources": {source.name: source.lines for source in sources}}
    # Inside a script element, even a string must not spell a closing tag.
    text = json.dumps(whole).replace("<", "\\u003c")
    return files(__package__).joinpath("page.html").read_text(encoding="utf-8").replace("/*PROFILE*/null", text)
