"""All that the runtime asks of the operating system. Other folders import it from here.

Each system has files of its own that define the same names, and the translator reads only one system's. Linux's say
what each name means. A failure is one of C's numbers for one, as `strerror` knows them.
"""

from .basics import *  # noqa: F403
from .contexts import *  # noqa: F403
from .linux_files import *  # noqa: F403
from .linux_memory import *  # noqa: F403
from .linux_quotas import address_space_left as address_space_left
from .linux_quotas import usable_cores as usable_cores
from .linux_quotas import usable_memory as usable_memory
from .linux_signals import *  # noqa: F403
from .linux_threads import *  # noqa: F403
