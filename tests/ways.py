"""Every way to run a program, and the comparison of each with the interpreter.

Memory is checked, and work is split over threads at every chance. What else varies follows from the length
of the text, so a program that has been kept goes the same way again.
"""

import random
import subprocess
import tempfile
import warnings
from itertools import accumulate, pairwise
from pathlib import Path

from generators.edits import mutated, versions
from generators.effects import INPUT
from harness import FORCED, Outcome, captured, command, own_cache, run
from profiles import as_if_large, false_profiles

import fxjit
from fxjit.core.limits import EXHAUSTED, FAILED, PATIENCE_VARIABLE, SWITCH_VARIABLE
from fxjit.core.source import Source
from fxjit.core.system import EXECUTABLE_SUFFIX
from fxjit.frontend.fx.grammar import tokens_of
from fxjit.frontend.fx.lexer import CLOSERS, OPENERS

MEMORY = 200 << 20
LIMITS = ("--max-memory", MEMORY)
LATEST_SWITCH = 120
ARGUMENT = "5"  # The first of the words that each way is given.
OTHER_ARGUMENT = "2"


def command_line(source, *words, switch=0, patience="", **settings):
    env = FORCED | {SWITCH_VARIABLE: str(switch), PATIENCE_VARIABLE: str(patience)}
    return run(source, *words, *LIMITS, env=env, **settings)


def unoptimised(source, *words, **settings):
    """A third are compiled again as soon as a guard has failed three times."""
    patience = "" if len(source) % 3 else 3
    return command_line(source, *words, "-O0", "--threads", 2 + len(source) % 7, patience=patience, **settings)


def optimised(source, *words, **settings):
    return command_line(source, *words, "-O3", "--threads", 1 + len(source) % 2, **settings)


def switched(source, *words, **settings):
    """The default: it starts in quick code, and starts again after some number of calls."""
    return command_line(source, *words, "--threads", 2, switch=1 + len(source) % LATEST_SWITCH, **settings)


def recompiled(source, *words, **settings):
    return optimised(source, *words, patience=1 + len(source) % 3, **settings)


def in_parts(source, *words, **settings):
    """As a large program: only what is hot is specialised, a component at a time."""
    with as_if_large(patience=50 + len(source) % 7 * 100):
        return command_line(
            source, *words, "--threads", 1 + len(source) % 2, switch=1 + len(source) % LATEST_SWITCH, **settings
        )


def misled(source, *words, **settings):
    with false_profiles(len(source)):
        return in_parts(source, *words, **settings)


def edited(source, *words, stdin, cwd, isolated):
    """With what the cache has kept of two other versions of it, or of as many as are programs that end."""
    rng, env = random.Random(len(source)), FORCED | {SWITCH_VARIABLE: "", PATIENCE_VARIABLE: ""}
    with as_if_large(patience=50 + len(source) % 7 * 100), tempfile.TemporaryDirectory() as elsewhere:
        env["XDG_CACHE_HOME"], main = own_cache(elsewhere), Path(elsewhere, "main")
        words = (*words, *LIMITS, "--threads", 1 + len(source) % 2)
        for version in (mutated(source, rng), mutated(source, rng)):
            main.write_text(version, encoding="utf-8")
            command(main, *words, env=env, stdin=stdin, cwd=elsewhere, timeout=6)
        main.write_text(source, encoding="utf-8")
        code, out, err = command(main, *words, env=env, stdin=stdin, cwd=cwd)
    return Outcome(code, out.replace(str(main), "<command line>"), err.replace(str(main), "<command line>"))


def trained(source, *words, stdin, cwd, isolated):
    """On another argument and no input, and then built."""
    with as_if_large(), tempfile.TemporaryDirectory() as elsewhere:
        made = _build(source, *words[1:], "--train", OTHER_ARGUMENT, into=cwd, cwd=elsewhere, isolated=isolated)
    return _run_built(made._replace(err=made.err * bool(made.code)), stdin, cwd)


def built(source, *words, stdin, cwd, isolated):
    return _run_built(_build(source, *words[1:], into=cwd, cwd=cwd, isolated=isolated), stdin, cwd)


def _build(source, *words, into, **settings):
    options = [*words, *LIMITS, "--threads", 1 + len(source) % 2]
    return command("build", "--no-cache", "-e", source, "-o", f"{into}/app", *options, **settings)


def _run_built(made, stdin, cwd):
    if made.code:
        return made
    ran = subprocess.run(
        [f"{cwd}/app{EXECUTABLE_SUFFIX}", ARGUMENT],
        input=stdin.encode(),
        cwd=cwd,
        env=FORCED,
        capture_output=True,
        timeout=120,
    )
    return Outcome(ran.returncode, ran.stdout.decode(), made.err + ran.stderr.decode())


def called(source, *_words, stdin, cwd, isolated):
    """Each top-level expression becomes a function. The arguments of a `{f(…)}` go out to Python and come back."""
    definitions, counts = as_functions(source)

    def work():
        warnings.simplefilter("ignore")
        program = fxjit.compile(definitions, max_memory=MEMORY, threads=1 + len(source) % 2)
        try:
            for number, count in enumerate(counts):
                getattr(program, f"top{number}")(*getattr(program, f"given{number}")(0) if count else [0])
        except fxjit.Error:
            return FAILED
        return 0

    return captured(work, stdin=stdin, cwd=cwd, env=FORCED | {PATIENCE_VARIABLE: "" if len(source) % 3 else "3"})


def as_functions(source):
    """The definitions, and how many arguments Python is to pass to each `top`."""
    tokens = tokens_of(Source("", source + ";"))
    ends = [-1, *[index for index, token in enumerate(tokens) if token.type == "SEPARATOR"]]
    text, counts = 'shown: ?(x){same(x,""): "", print(x)};\n', []
    for before, end in pairwise(ends):
        item, number = tokens[before + 1 : end], len(counts)
        whole = source[item[0].place.offset : tokens[end].place.offset] if item else ""
        if not item or item[0].type == "DEFINE":
            text += whole + ";\n"
            continue
        depths = list(accumulate((token.type in OPENERS) - (token.type in CLOSERS) for token in item))
        if [token.type for token in item[:3]] == ["LBRACE", "NAME", "LPAREN"] and min(depths[2:-2], default=0) == 2:
            counts.append(
                1 + sum((token.type, depth) == ("COMMA", 2) for token, depth in zip(item, depths, strict=True))
            )
            names = ",".join(f"given_{index}" for index in range(counts[-1]))
            text += f"given{number}: ?(unused){{{{{source[item[2].place.end : item[-2].place.offset]}}}}};\n"
            text += f"top{number}: ?({names}){{shown({{{item[1].text}({names})}})}};\n"
        else:
            counts.append(0)
            text += f"top{number}: ?(unused){{shown({whole})}};\n"
    return text, counts


WAYS = {
    each.__name__: each
    for each in (unoptimised, optimised, switched, recompiled, in_parts, misled, edited, built, trained, called)
}


def compare(source, ways=("unoptimised", "optimised"), isolated=True, language="fx"):
    """The interpreter's outcome, and by way those that differ from it.

    A program that is too much for the interpreter proves nothing either way, and gives None.
    """

    def in_new_folder(way, *words, **settings):
        words += ("--dialect", language) * (language != "fx")
        with tempfile.TemporaryDirectory() as folder:
            return way(source, ARGUMENT, *words, stdin=INPUT, cwd=folder, isolated=isolated, **settings)

    expected = in_new_folder(run, "--interpret", *LIMITS, timeout=5)
    if expected.code == EXHAUSTED or expected.code < 0 or len(expected.out) > 1 << 20:
        return None, {}
    assert expected.code in (0, FAILED), expected.err
    outcomes = {way: in_new_folder(WAYS[way]) for way in ways}
    return expected, {way: each for way, each in outcomes.items() if seen(each, way) != seen(expected, way)}


def differences_after_edits(rng, kinds):
    """The numbers of the versions of a project that do not run as they are interpreted, with both outcomes."""
    found = []
    with as_if_large(rng.choice([100, 300, 1000])), tempfile.TemporaryDirectory() as folder:
        env = FORCED | {SWITCH_VARIABLE: "", "XDG_CACHE_HOME": own_cache(folder)}
        for number, files in enumerate(versions(rng, kinds)):
            save_all(files, folder)
            for name in rng.choice([["main.fx"]] * 4 + [["main.fx", "main.fx"], ["other.fx", "main.fx"]]):
                expected = command(name, "--interpret", cwd=folder)
                outcome = command(name, "--threads", rng.choice([1, 1, 2]), cwd=folder, env=env)
                assert expected.code in (0, FAILED), expected.err
                found += [(number, outcome, expected)] * (seen(outcome, "") != seen(expected, ""))
    return found


def save_all(files, folder="."):
    for name, text in files.items():
        Path(folder, name).write_text(text, encoding="utf-8")


def seen(outcome, way):
    """The order in which two guards are found to slip is no effect. Python is given another text, with other places.
    What is said before a training run cannot be told from what is said in it."""
    return outcome._replace(err=[] if way in ("called", "trained") else sorted(outcome.err.splitlines()))


def computes_something(outcome):
    return any(not line.startswith("{'") for line in outcome.out.splitlines())
