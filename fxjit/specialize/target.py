"""What a program is being compiled for. With a profile, this is all that decides the code."""

from collections.abc import Callable, Collection, Mapping
from enum import Enum
from typing import NamedTuple

from fxjit.core import nodes as core
from fxjit.core.literals import Shape
from fxjit.specialize.analysis.call_graph import Host
from fxjit.specialize.ir.nodes import MemberKinds


class Tier(Enum):
    QUICK = 0  # Generic code alone, as soon as it can be had, which makes the first profile.
    KEPT = 1  # The pieces that still hold, and generic code for the rest.
    OPTIMISED = 2
    FINAL = 3  # Likewise, but for an executable, which has nobody to show a profile to.


class Switches(NamedTuple):
    """The names of passes, by what is to be done about them, and the test for which functions to print."""

    skipped: Collection[str] = ()
    printed: Collection[str] = ()
    verified: Collection[str] = ()
    is_shown: Callable[[core.Function], bool] = lambda function: True


class Target(NamedTuple):
    level: int = 3  # LLVM's. At 0, each function that the user's code calls by name also keeps a routine of its own.
    tier: Tier = Tier.OPTIMISED
    has_base: bool = True  # It is linked with the runtime and the library's generic code, and has no copy of its own.
    host: Host | None = None
    marked: Mapping[Shape, MemberKinds] | None = None  # For code that takes over a run: what its objects' marks mean.
    switches: Switches = Switches()
    cpu: str | None = None  # None is this one, and "" the baseline of its architecture.
    lines_of: str | None = None  # The main file, if the code is to have source lines.
    is_checking: bool = False  # These two pick the flavour of the runtime.
    is_profiling: bool = False
