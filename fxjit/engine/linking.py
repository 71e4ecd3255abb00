"""Object files as a shared library, by the system's linker. Loading one takes no LLVM, so a cached run is quick."""

import os
import shutil

from fxjit.core.files import memory_file

# The linker is called directly, since going through a C compiler takes twice as long. The library needs nothing
# that the process has not loaded already.
LINKERS = (
    ["ld", "-shared", "-Bsymbolic", "-z", "noexecstack", "-z", "now"],
    ["cc", "-shared", "-nostdlib", "-Wl,-Bsymbolic,-z,now"],
)


def shared_library(objects: list[bytes]) -> bytes | None:
    """None if there is no linker, or it fails."""
    command = next((each for each in LINKERS if shutil.which(each[0])), None)
    if command is None:
        return None
    files = []
    try:
        for content in (b"", *objects):
            files.append(memory_file(content))
        output, *inputs = [f"/proc/self/fd/{file}" for file in files]
        for file in files:
            os.set_inheritable(file, True)
        silenced = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_RDWR, 0) for stream in range(3)]
        linker = os.posix_spawnp(command[0], [*command, "-s", "-o", output, *inputs], os.environ, file_actions=silenced)
        if os.waitpid(linker, 0)[1]:
            return None
        return os.pread(files[0], os.fstat(files[0]).st_size, 0) or None
    except OSError:
        return None
    finally:
        for file in files:
            os.close(file)
