"""Where LLVM's defaults do not suit our code or the processor, and what it is told instead.

Nothing here changes a result. Options hold for the whole process, so each has its default to go back to.
"""

from collections.abc import Iterator
from typing import NamedTuple

SKYLAKES = ("skylake", "skylake-avx512", "cascadelake", "cooperlake")
X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "cx16", "f16c", "fma", "lzcnt", "movbe", "popcnt", "sahf", "sse4.2", "xsave")


class Option(NamedTuple):
    name: str
    ours: str = "true"
    default: str = "false"


def options(triple: str, cpu: str) -> Iterator[Option]:
    # What a guard passes to its side exit is then set up once it has failed, and not before it is tested.
    yield Option("phi-elim-split-all-critical-edges")
    if _is_x86(triple):
        # A sum's terms may be made several at a time, if they are added in order. On ARM that is the default.
        yield Option("force-ordered-reductions")
        # A tight loop that straddles two cache lines takes a fifth longer, so its speed would depend on other code.
        yield Option("x86-experimental-pref-innermost-loop-alignment", "6", "4")
    if cpu in SKYLAKES:
        # A jump that touches a 32-byte boundary is decoded afresh each time (the JCC erratum), and guards are jumps.
        yield Option("x86-branches-within-32B-boundaries")


def features(triple: str) -> list[str]:
    """LLVM would gather the members of rows, which can take several times as long as reading them one by one."""
    return ["+prefer-no-gather", "+prefer-no-scatter"] if _is_x86(triple) else []


def common_cpu(triple: str, host_features: set[str]) -> str:
    """The base is compiled for this, so that the one which comes with the package serves nearly everywhere."""
    return "x86-64-v3" if _is_x86(triple) and host_features.issuperset(X86_64_V3) else ""


def attributes(triple: str) -> str:
    """Unless every function says that it needs none, LLVM uses 512-bit vectors even where they slow the clock."""
    return ' "min-legal-vector-width"="0"' if _is_x86(triple) else ""


def _is_x86(triple: str) -> bool:
    return triple.startswith("x86_64")
