"""What a user does at a console of Windows. It is run as a process of its own, since a process has only one console.

`interrupt PID` presses Ctrl-C at that process's. `converse STEPS WORDS…` runs a command on this one's, and prints the
screen. The steps are JSON: pairs of a text to wait for and the keys to type then.
"""

import ctypes
import json
import msvcrt
import os
import struct
import subprocess
import sys
import time

KERNEL = ctypes.WinDLL("kernel32")
KEY_EVENT = 1
VK_RETURN = 13
MOST_CELLS = 1 << 14
PATIENCE = 100


def interrupt(process):
    KERNEL.FreeConsole()
    if KERNEL.AttachConsole(int(process)):
        KERNEL.SetConsoleCtrlHandler(None, True)
        KERNEL.GenerateConsoleCtrlEvent(0, 0)


def handle(file):
    return ctypes.c_void_p(msvcrt.get_osfhandle(file))


def shown(screen):
    cells, count = ctypes.create_unicode_buffer(MOST_CELLS + 1), ctypes.c_uint32()
    KERNEL.ReadConsoleOutputCharacterW(handle(screen), cells, MOST_CELLS, 0, ctypes.byref(count))
    return " ".join(cells[: count.value].split())


def press(keyboard, key):
    for is_down in (1, 0):
        event = struct.pack("<H2xiHHHHI", KEY_EVENT, is_down, 1, VK_RETURN * (key == "\r"), 0, ord(key), 0)
        KERNEL.WriteConsoleInputW(handle(keyboard), event, 1, ctypes.byref(ctypes.c_uint32()))


def converse(steps, *words):
    keyboard, screen = os.open("CONIN$", os.O_RDWR), os.open("CONOUT$", os.O_RDWR)
    process, due = subprocess.Popen(words, stdin=keyboard, stdout=screen, stderr=screen), time.time() + PATIENCE
    for wanted, keys in json.loads(steps):
        while wanted not in shown(screen) and time.time() < due:
            time.sleep(0.05)
        for key in keys:
            press(keyboard, key)
    try:
        sys.exit(process.wait(max(1, due - time.time())))
    finally:
        process.kill()
        print(json.dumps(shown(screen)))


if __name__ == "__main__":
    {"interrupt": interrupt, "converse": converse}[sys.argv[1]](*sys.argv[2:])
