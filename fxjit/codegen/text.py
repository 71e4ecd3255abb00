"""The pieces of LLVM's syntax that need care."""

import os
import re
import struct

_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*", re.ASCII)
_UNSAFE_BYTE = re.compile(rb'[^ -~]|["\\@$]')


def escaped(data: bytes) -> str:
    return _UNSAFE_BYTE.sub(lambda match: b"\\%02X" % match.group()[0], data).decode()


def unescaped(text: str) -> str:
    data = re.sub(
        rb"\\([0-9A-F]{2}|\\)", lambda match: bytes.fromhex(match[1].replace(b"\\", b"5C").decode()), text.encode()
    )
    return os.fsdecode(data)


def symbol(name: str) -> str:
    return "@" + name if _PLAIN_NAME.fullmatch(name) else f'@"{escaped(name.encode())}"'


def float_bits(number: float) -> int:
    """Every NaN becomes the one that cannot pass for another kind of word."""
    return int(struct.unpack("<q", struct.pack("<d", number))[0]) if number == number else 0x7FF8 << 48


def float_constant(number: float) -> str:
    return f"0x{float_bits(number) % (1 << 64):016X}"


def signed(number: int) -> int:
    return (number + (1 << 63)) % (1 << 64) - (1 << 63)
