"""What is particular to Windows: its paths, its line ends and its console. `.ci/windows` runs these under Wine."""

import json
import os
import subprocess
import sys

import pytest
from harness import INTERRUPTIBLE, ROOT, command, finished, needs_cc, spawn

from fxjit.core.system import IS_WINDOWS

pytestmark = pytest.mark.skipif(not IS_WINDOWS, reason="it is about Windows")
BYTES = b"a\r\nb\n\x1a\xff\r"


def at_console(steps, *words, **settings):
    driver = [sys.executable, ROOT / "tests/windows_console.py", "converse", json.dumps(steps)]
    done = subprocess.run(
        [*driver, sys.executable, "-m", "fxjit", *words], capture_output=True, **INTERRUPTIBLE, **settings
    )
    return done.returncode, json.loads(done.stdout)


def test_paths_with_drives_blanks_and_other_scripts(tmp_path, engine):
    (folder := tmp_path / "мои 文件").mkdir()
    (folder / "lib.fx").write_bytes(b"twice: ?(s){s+s}\r\n")
    (folder / "main é.fx").write_bytes(
        b'@lib;\r\nmain: ?(a){right(fputs(head(a),"1\xc3\xa9"), twice(fgets(head(a))))}\r\n'
    )
    assert folder.drive
    for _ in ("first", "cached"):
        assert finished(spawn(engine, folder / "main é.fx", folder / "данные.txt")) == (0, "1é1é\n", "")
    assert (folder / "данные.txt").read_bytes() == "1é".encode()


def test_spellings_of_one_file(tmp_path, engine):
    names = ["log", "LOG", ".\\log", str(tmp_path / "log"), (tmp_path / "Log").as_posix()]
    source = "main: ?(a){right(fold(a,0,?(n,name){right(fputs(name,n),n+1)}), fgets(head(a)))}"
    assert command(engine, "-e", source, *names, cwd=tmp_path) == (0, "01234\n", "")


def test_bytes_pass_unchanged(tmp_path, engine):
    source = 'data: read_bytes("stdin"); write_bytes("copy",data); write_bytes("stdout",read_bytes("copy"))'
    process = spawn(engine, "-e", source, stdin=subprocess.PIPE, cwd=tmp_path)
    assert process.communicate(BYTES, 120) == (BYTES, b"")
    assert (tmp_path / "copy").read_bytes() == BYTES


def test_a_console_takes_and_shows_any_script(engine):
    source = 'puts("имя? "); ?(name){{len(name), name+"é"}}(read_line(""))'
    code, screen = at_console([["имя?", "Жук\r"]], engine, "-e", source)
    assert (code, "имя? Жук" in screen, screen.endswith('{3,"Жукé"}')) == (0, True, True), screen


def test_the_repl(tmp_path):
    """Wine's console shows escape sequences as they are, so the screen tells little."""
    steps = [["fx>", 'f: ?(x){x*7}\rfputs("answer", f(6)+len("ж"))\r:quit\r']]
    code, screen = at_console(steps, env=os.environ | {"XDG_STATE_HOME": str(tmp_path)}, cwd=tmp_path)
    assert (code, (tmp_path / "answer").read_text()) == (0, "43"), screen


@needs_cc
def test_an_executable_gets_its_suffix_and_whole_arguments(tmp_path):
    assert command("build", "-e", "main: ?(a){{a, cbrt(len(a))}}", "-o", tmp_path / "app") == (0, "", "")
    ran = subprocess.run([tmp_path / "app.exe", "日本 語", "x"], capture_output=True)
    assert ran.stdout.decode() == command("--interpret", "-e", '{{"日本 語","x"}, cbrt(2)}').out


def test_build_says_what_to_install(tmp_path):
    code, _, err = command("build", "-e", "1", "-o", tmp_path / "app", env={"PATH": "", "CC": ""})
    assert (code, "install the gcc of MinGW-w64" in err) == (2, True)
