"""A realistic program of any length: the suites' programs one after another, each with names of its own."""

import re
from itertools import count, cycle

from bench.suite import ALL, source

DEFINED = re.compile(r"(?:^|; )([a-z]\w*)(?:\(.*?\))?:", re.MULTILINE)
TYPES = re.compile(r"\b([a-z]\w*)\{")
WORD = re.compile(r'"[^"]*"|//.*|\w+')


def renamed(text: str, suffix: str) -> str:
    types = set(TYPES.findall(text))
    spellings = {name: name + suffix for name in {*DEFINED.findall(text), *types}}
    text = WORD.sub(lambda word: spellings.get(word[0], word[0]), text)
    return re.sub(r'(type\(.*?\)="\w+)"', rf'\1{suffix}"', text)


def long_program(lines: int, runs: bool = True) -> str:
    """Unless it `runs` them, it only defines `run_all`, which would."""
    text, calls = "", []
    for name, number in zip(cycle(ALL), count()):
        part = renamed(source(name, "fx").read_text(encoding="utf-8"), f"_{number}").rstrip().removesuffix(";")
        calls.append(f'main_{number}({{"4"}})')
        text += f"{part};\n" + f"{calls[-1]};\n" * runs
        if text.count("\n") >= lines:
            break
    return text if runs else text + f"run_all: ?(args){{{{{', '.join(calls)}}}}};\n"
