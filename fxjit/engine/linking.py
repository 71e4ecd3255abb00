"""Object files as a shared library, by the system's linker. Loading one takes no LLVM, so a cached run is quick."""

import os
import shutil

from fxjit.core.system import IS_WINDOWS
from fxjit.core.system.posix import file_in_memory, loaded_c_libraries, path_of
from fxjit.engine.loading import load_c_libraries

# The linker is called directly, since going through a C compiler takes twice as long.
LINKERS = (
    ["ld", "-shared", "-Bsymbolic", "-z", "noexecstack", "-z", "now"],
    ["cc", "-shared", "-nostdlib", "-Wl,-Bsymbolic,-z,now"],
)


def shared_library(objects: list[bytes], keeps_names: bool = False) -> bytes | None:
    """None if there is no linker, or it fails, or the system could not load such a library."""
    command = next((each for each in LINKERS if shutil.which(each[0])), None)
    if command is None or IS_WINDOWS:
        return None
    # Without them, its symbols would have no versions, and be bound to the oldest that the C library has kept.
    load_c_libraries()
    libraries, files = loaded_c_libraries(), []
    try:
        for content in (b"", *objects):
            files.append(file_in_memory(content))
        output, *inputs = [path_of(file, "self") for file in files]
        inputs += libraries + ["-s"] * (not keeps_names)
        for file in files:
            os.set_inheritable(file, True)
        silenced = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_RDWR, 0) for stream in range(3)]
        linker = os.posix_spawnp(command[0], [*command, "-o", output, *inputs], os.environ, file_actions=silenced)
        if os.waitpid(linker, 0)[1]:
            return None
        return os.pread(files[0], os.fstat(files[0]).st_size, 0) or None
    except OSError:
        return None
    finally:
        for file in files:
            os.close(file)
