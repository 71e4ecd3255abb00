"""The `fxjit` command. Each of its paths imports only what it needs, since start-up time is a feature."""

import gc
import os
import sys

from fxjit import __version__
from fxjit.cli.options import HELP, Options, UsageError, parse_options
from fxjit.cli.reporting import Refusal, write_output
from fxjit.core.limits import COMPILER_FAILED, EXHAUSTED, FAILED, INTERRUPTED, PIPE_CLOSED, REFUSED, VERIFYING_VARIABLE
from fxjit.core.store import STORE, cache_folder, clear
from fxjit.core.system import UnsupportedSystem, prepare_streams, require_native
from fxjit.core.terminal import complain, error_line


def main() -> int:
    gc.set_threshold(100_000)  # Importing the compiler makes many objects, and none of them is garbage.
    prepare_streams()
    # Nothing is left to flush, and taking Python and LLVM apart in good order would only take time.
    os._exit(run_command(sys.argv[1:]))


def run_command(words: list[str]) -> int:
    """Gives the exit code."""
    try:
        return _dispatch(parse_options(words))
    except UsageError as mistake:
        complain(error_line(str(mistake)) + "hint: fxjit --help lists the options\n")
        return REFUSED
    except Refusal as refusal:
        complain(refusal.report)
        return refusal.code
    except UnsupportedSystem as refusal:
        complain(error_line(str(refusal)))
        return REFUSED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OSError as failure:
        complain(error_line(": ".join(str(part) for part in (failure.filename, failure.strerror) if part)))
        return FAILED
    except MemoryError:
        complain(error_line("out of memory while compiling"))
        return EXHAUSTED
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as failure:
        if os.environ.get(VERIFYING_VARIABLE):
            raise
        report = error_line(f"fxjit itself failed ({type(failure).__name__}: {failure})")
        complain(report + "hint: this is no fault of your program's. Try -O0 or --interpret, and please report it\n")
        return COMPILER_FAILED


def _dispatch(options: Options) -> int:
    STORE.may_write = options.uses_cache
    match options.command:
        case "help":
            write_output(HELP)
        case "version":
            write_output(f"fxjit {__version__}\n")
        case "cache clear":
            write_output(f"Removed {clear() / 1e6:.1f} MB from {cache_folder()}\n")
        case "pass list":
            from fxjit.specialize.pipeline import PASSES

            write_output("".join(f"{each.name}{' (optional)' * each.is_optional}\n" for each in PASSES))
        case name:
            if options.needs_native_code():
                require_native()
            # Each of the others is the function of its name in the module of its name.
            return int(getattr(__import__(f"fxjit.cli.{name}", fromlist=[name]), name)(options))
    return 0
