"""What an x86-64 processor says of itself: its vendor, its model and its features."""

import ctypes

# A function that runs CPUID on an array of eax, ebx, ecx and edx. It takes that in rcx, which is the first argument on
# Windows and the fourth elsewhere. It saves rbx, loads two and stores all four.
CODE = bytes.fromhex("53 4989c8 418b00 418b4808 0fa2 418900 41895804 41894808 4189500c 5b c3")
LEAVES = ((0, 0), (1, 0), (7, 0), (7, 1), (0xD, 0), (0x80000001, 0))


def leaves(address_of_code: int) -> list[bytes]:
    cpuid, found = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(address_of_code), []
    for leaf, subleaf in LEAVES:
        cpuid(registers := (ctypes.c_uint32 * 4)(leaf, 0, subleaf, 0), None, None, registers)
        if leaf == 1:
            registers[1] = 0  # It says which core this is.
        found.append(bytes(registers))
    return found
