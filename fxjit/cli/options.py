"""The command line. It is read by hand, because importing argparse would double the time of a cached run."""

import codecs
import os

from fxjit.core.limits import LARGEST_SIZE, MOST_THREADS, SMALLEST_SIZE, Limits

HELP = """\
usage: fxjit [OPTIONS] FILE [ARGS]      compile a program to native code and run it
       fxjit [OPTIONS] -e CODE [ARGS]   the same for code on the command line
       fxjit [OPTIONS] - [ARGS]         the same for code on standard input
       fxjit                            open the REPL
       fxjit check FILE...              report every error and warning, and run nothing
       fxjit fmt FILE...                give fx3 files the one layout; - is standard input
       fxjit lsp                        serve an editor, by the Language Server Protocol
       fxjit explain FILE               show what is compiled, what may be slow, and what runs in parallel
       fxjit profile FILE [ARGS]        run it, and report where time, copies and allocations go
       fxjit build FILE -o APP          make a stand-alone executable
       fxjit bench FILE [ARGS]          run it on both engines, and compare output and time
       fxjit cache clear                empty the cache of compiled programs

Options may stand before or after FILE. Whatever follows -- is for the program.

running:
  --interpret        use the reference interpreter
  -O0 -O1 -O2 -O3    optimise so hard before starting (default: start at once, and use -O3 if it runs long)
  --stack-size SIZE  the limit on recursion, such as 64M or 4G (default: 1G, less on a small machine)
  --max-memory SIZE  the limit on the heap (default: half of the machine's or container's memory)
  --threads N        how many cores loops, recursions and sorts may use (default: all; 1 turns it off)
  --encoding NAME    the encoding of source files without a byte-order mark (default: utf-8)
  --dialect NAME     the language of FILE: fx3, fx2, fx1, cyx or fms (default: by its extension and text)
  --no-cache         compile afresh, and write nothing to the cache
  --strict           stop at the first guard that slips, where a run would warn and go on
  --trace            show the calls that led to a slip, an error or the end of the stack (runs on the interpreter)
  --no-warnings      warn of nothing, before the run or during it
  -g                 give the code source lines, for a debugger to attach to (under gdb or perf, it has them)

inspecting (these run nothing):
  --emit-llvm        print the optimised LLVM IR; unoptimised with -O0
  --emit-asm         print the assembly for this CPU
  --emit-core        print the program in the compiler's core language
  --only NAME        with one of those: just this function's specialised code, with its source lines.
                     It may be repeated; --only user is all of the program's own functions
  -o PATH            write that, build's executable or profile's report (.html too) to this file

looking into the compiler:
  --pass NAME=HOW    off, print or verify a pass, or all of them; --pass list names them
  --timings          print how long each stage of compiling takes

for the other commands:
  --train            build, explain, --emit: first run it with ARGS, and compile for what that shows
  --cpu native       build: use all of this CPU's instructions (default: baseline)
  --timeout SECONDS  bench: give up on the interpreter after this long (default: 30)
  --check            fmt: change nothing, name the files that would change, and exit with 1 if any would
  --stdio            lsp: use standard input and output, as it always does
  --standard         check: also list each use of an addition to the standard's syntax
  --json             bench, check, profile: print JSON

  -h, --help         print this text
  --version          print the version

examples:
  fxjit -e 'print("Hello World")'
  fxjit -e 'sum(map(range(1,11), ?(x){x*x}))'
  fxjit examples/queens.fx 8
  fxjit --emit-llvm --only fib examples/fib.fx
  fxjit profile examples/queens.fx 13
  fxjit bench examples/fib.fx 30
  fxjit build examples/queens.fx -o queens

exit codes: 0 success, 1 the program gave an error, 2 bad usage or a mistake in the source,
3 out of stack or memory or past a limit, 70 a fault in fxjit, 130 interrupted, 141 the output pipe was closed
"""

TAKE_A_VALUE = (
    "-e",
    "-o",
    "--stack-size",
    "--max-memory",
    "--threads",
    "--encoding",
    "--timeout",
    "--cpu",
    "--dialect",
    "--only",
    "--pass",
)
REPEATABLE = ("--only", "--pass")
LEVELS = ("-O0", "-O1", "-O2", "-O3")
EMITTERS = ("--emit-llvm", "--emit-asm", "--emit-core")
SWITCHES = (
    *("--interpret", "--no-cache", "--strict", "--trace", "--no-warnings", "--standard", "--json", "-g", "--timings"),
    *("--train", "--check", "--stdio", "-h", "--help", "--version", *LEVELS, *EMITTERS),
)
DIALECTS = ("fx3", "fx2", "fx1", "cyx", "fms")
# A program in a file of one of these names has always been run by that name, so such a file comes first.
YIELDING_COMMANDS = ("fmt", "lsp")
COMMANDS = ("bench", "check", "explain", "build", "profile", *YIELDING_COMMANDS)
# What each of these options needs beside it.
COMPANIONS = {
    "-o": (*EMITTERS, "build", "profile"),
    "--json": ("bench", "check", "profile"),
    "--timeout": ("bench",),
    "--cpu": ("build",),
    "--standard": ("check",),
    "--check": ("fmt",),
    "--stdio": ("lsp",),
    "--only": (*EMITTERS, "--pass"),
    "--train": (*EMITTERS, "build", "explain"),
}
PASS_ACTIONS = ("off", "print", "verify")
UNITS = {"": 1, "K": 1 << 10, "M": 1 << 20, "G": 1 << 30, "T": 1 << 40}


class UsageError(Exception):
    pass


class Options:
    command = "run"
    file = ""
    code: str | None = None
    arguments: list[bytes]
    files: list[str]  # The same words, as paths.
    interprets = False
    level = 3
    has_level = False  # One was given.
    emit: str | None = None
    output: str | None = None
    encoding: str | None = None
    stack_size: int | None = None
    max_memory: int | None = None
    threads: int | None = None
    uses_cache = True
    is_strict = False
    is_traced = False
    warns = True
    lists_additions = False
    only_checks = False
    timeout = 30.0
    as_json = False
    cpu = "baseline"
    dialect: str | None = None
    has_lines = False
    shows_timings = False
    trains = False
    only: tuple[str, ...] = ()
    passes: tuple[tuple[str, str], ...] = ()  # Each is a name, and what to do about it.

    def needs_native_code(self) -> bool:
        is_portable = self.interprets or self.emit == "core" or self.command in ("check", "explain", "fmt", "lsp")
        return self.trains or not is_portable

    def limits(self) -> Limits:
        return Limits(self.stack_size, self.max_memory, self.threads)


def parse_options(words: list[str]) -> Options:
    given, positionals, literal_from = _split(words)
    options = Options()
    if "-h" in given or "--help" in given or "--version" in given:
        options.command = "version" if "--version" in given else "help"
        return options
    if "list" in given.get("--pass", ()):
        options.command = "pass list"
        return options
    if literal_from and positionals[0] == "cache" and "-e" not in given:
        if positionals != ["cache", "clear"]:
            raise UsageError("the only cache command is: fxjit cache clear")
        options.command = "cache clear"
        return options
    first = positionals[0] if literal_from else ""
    is_program = first in YIELDING_COMMANDS and os.path.isfile(first) and not {"--check", "--stdio"} & {*given}
    if first in COMMANDS and not is_program and ("-e" not in given or words.index(first) < words.index("-e")):
        options.command = positionals.pop(0)
    _check_combination(given, options.command)
    for name, values in given.items():
        for value in values:
            _apply(options, name, value)
    if options.command == "lsp":
        if positionals or options.code is not None:
            raise UsageError("fxjit lsp takes no FILE: an editor starts it, and sends it the text")
    elif options.code is None and positionals:
        options.file = positionals.pop(0)
    elif options.code is None:
        if (
            options.command != "run"
            or options.emit
            or options.interprets
            or options.passes
            or not (os.isatty(0) and os.isatty(1))
        ):
            verb = options.command.replace("fmt", "format")
            raise UsageError(f"nothing to {verb}: give a FILE, -e CODE, or - for standard input")
        options.command = "repl"
    if positionals and options.command in ("explain", "build") and not options.trains:
        raise UsageError(f"fxjit {options.command} takes one FILE, and no arguments for it unless with --train")
    options.files = positionals
    options.arguments = [os.fsencode(word) for word in positionals]
    return options


def _split(words: list[str]) -> tuple[dict[str, list[str]], list[str], int]:
    """The options with their values, the other words, and how many of those stand before any `--`."""
    given: dict[str, list[str]] = {}
    positionals: list[str] = []
    rest = iter(words)
    for word in rest:
        name, equals, value = word.partition("=") if word.startswith("--") else (word, "", "")
        if word == "--":
            return given, [*positionals, *rest], len(positionals)
        if not word.startswith("-") or word == "-" or word[1] in "0123456789.":
            positionals.append(word)
        elif name in TAKE_A_VALUE:
            following = value if equals else next(rest, None)
            if following is None or (not following and name != "-e"):
                raise UsageError(f"{name} needs a value")
            if name == "-e" and name in given:
                raise UsageError("-e can be given only once")
            given[name] = [*given.get(name, []), following] if name in REPEATABLE else [following]
        elif name in SWITCHES and not equals:
            given.pop(name, None)
            given[name] = [""]
        else:
            raise UsageError(f"{name} takes no value" if name in SWITCHES else _unknown(name))
    return given, positionals, len(positionals)


def _unknown(name: str) -> str:
    from difflib import get_close_matches

    near = get_close_matches(name, TAKE_A_VALUE + SWITCHES, n=1, cutoff=0.7)
    return f"unknown option {name}; " + (
        f"did you mean {near[0]}?" if near else "to pass it to the program, put -- first"
    )


def _check_combination(given: dict[str, list[str]], command: str) -> None:
    modes = [command] * (command != "run") + [name for name in (*EMITTERS, "--interpret") if name in given]
    modes += ["--trace"] * ("--trace" in given and modes != ["--interpret"])
    if len(modes) > 1:
        raise UsageError(f"{modes[0]} and {modes[1]} cannot be used together")
    for name, companions in COMPANIONS.items():
        if name in given and not set(companions) & {*modes, *given}:
            raise UsageError(
                f"{name} goes with {' or '.join(c if c not in COMMANDS else 'fxjit ' + c for c in companions)}"
            )
    if "--pass" in given and modes[:1] in (["--interpret"], ["--trace"], ["check"], ["bench"], ["fmt"], ["lsp"]):
        raise UsageError(f"{modes[0]} and --pass cannot be used together")
    if command == "build" and "-o" not in given:
        raise UsageError("fxjit build needs -o and a name for the executable")


def _apply(options: Options, name: str, value: str) -> None:
    match name:
        case "-e":
            options.code = value
        case "-o":
            options.output = value
        case "--interpret":
            options.interprets = True
        case "--trace":
            options.interprets = options.is_traced = True
        case "--strict":
            options.is_strict = True
        case "--no-warnings":
            options.warns = False
        case "--standard":
            options.lists_additions = True
        case "--check":
            options.only_checks = True
        case "--stdio":
            pass  # Some editors add it unasked.
        case "--no-cache":
            options.uses_cache = False
        case "--dialect":
            if value not in DIALECTS:
                raise UsageError(f"--dialect is one of {', '.join(DIALECTS)}, not {value!r}")
            options.dialect = value
        case "--cpu":
            if value not in ("native", "baseline"):
                raise UsageError(f"--cpu is native or baseline, not {value!r}")
            options.cpu = value
        case "-g":
            options.has_lines = True
        case "--timings":
            options.shows_timings = True
        case "--train":
            options.trains = True
        case "--only":
            options.only += (value,)
        case "--pass":
            pass_name, _, action = value.partition("=")
            if action not in PASS_ACTIONS:
                raise UsageError(f"--pass takes NAME=off, NAME=print, NAME=verify or list, not {value!r}")
            options.passes += ((pass_name, action),)
        case "--json":
            options.as_json = True
        case "--stack-size":
            options.stack_size = _size(name, value)
        case "--max-memory":
            options.max_memory = _size(name, value)
        case "--threads":
            if _number(value) not in range(1, MOST_THREADS + 1):
                raise UsageError(f"--threads takes a whole number from 1 to {MOST_THREADS}, not {value!r}")
            options.threads = int(_number(value))
        case "--encoding":
            options.encoding = _encoding(value)
        case "--timeout":
            options.timeout = _number(value)
            if not 0 < options.timeout < 1e9:
                raise UsageError(f"--timeout takes a positive number of seconds, not {value!r}")
        case _ if name in LEVELS:
            options.level, options.has_level = LEVELS.index(name), True
        case _:
            options.emit = name.removeprefix("--emit-")


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def _size(name: str, text: str) -> int:
    spelling = text.upper().removesuffix("IB").removesuffix("B")
    unit = spelling[-1:] if spelling[-1:] in UNITS else ""
    size = _number(spelling.removesuffix(unit)) * UNITS[unit]
    if not SMALLEST_SIZE <= size <= LARGEST_SIZE:
        raise UsageError(f"{name} takes a size from 64K to 64T, such as 512M or 4G, not {text!r}")
    return int(size)


def _encoding(name: str) -> str:
    try:
        b"\xff".decode(name, "replace")
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise UsageError(f"unknown encoding {name!r}; try cp1252, latin-1, utf-16 or gbk") from None
