"""Other systems, and a Linux that is set up otherwise: its limits, control groups and streams."""

import ast
import ctypes
import fcntl
import os
import re
import resource
import shutil
import subprocess
import sys
import termios
import time

import pytest
from harness import FORCED, ROOT, command, finished, needs_cc, run, spawn

import fxjit
from fxjit.codegen.definitions import Linkage, reachable
from fxjit.core import store, system
from fxjit.engine import llvm
from fxjit.engine.compiling import compile_program, runtime
from fxjit.engine.linking import shared_library
from fxjit.engine.loading import link_objects
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target


def limited(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA], ids=["address space", "data"])
def test_the_defaults_fit_a_limit_on_the_process(kind, engine):
    source = 'deep: ?(n){n=0: {}, {len(deep(n-1))}}; deep(50000); sum(tabulate(9,id)); f: ?(s){f(s+s)}; f("ab")'
    words = [engine, "--threads", 4, "-e", source]
    code, out, err = finished(spawn(*words, preexec_fn=limited(kind, 1000 << 20), env=os.environ | FORCED))
    assert (code, out, "--max-memory" in err) == (3, "{1}\n36\n", True)


def test_exceptions_keep_their_types_in_a_small_address_space():
    script = """if True:
        import fxjit
        def again(n):
            return program.nest(n - 1) if n else 1 / 0
        program = fxjit.compile("again:; nest: ?(n){again(n)}; endless: ?(n){1+endless(n)}", {"again": again})
        for call in [program.nest, program.endless] * 2:
            try:
                call(12)
            except Exception as error:
                print(type(error).__name__)
    """
    limit = limited(resource.RLIMIT_AS, 1500 << 20)
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, preexec_fn=limit)
    assert result.stdout.split() == ["ZeroDivisionError", "LimitError"] * 2, result.stderr


@pytest.mark.parametrize("pending", [0, 1, 3])
def test_with_no_room_for_signals(pending):
    """The first failure ends the filter, and later elements never end."""
    source = "loop: ?(i){loop(i+0.5)}; {filter(range(0,9), ?(i){i<2: _true, i=2: 'stop', loop(i)})}"
    limit = limited(resource.RLIMIT_SIGPENDING, pending)
    process = spawn("--threads", 4, "-e", source, preexec_fn=limit, env=os.environ | FORCED)
    assert finished(process) == (0, "{'stop'}\n", "")


GROUPS = {
    "version 2, nested": (
        "0::/a/b/c",
        {"a/memory.max": "5000", "a/b/memory.max": "max", "a/b/c/memory.max": "9000", "a/b/cpu.max": "250000 100000"},
        (5000, 3),
    ),
    "version 2, no limits": ("0::/a", {"a/memory.max": "max", "a/cpu.max": "max 100000", "b/memory.max": "1"}, None),
    "version 1": (
        "5:cpuset:/x\n4:memory:/m:n\n3:cpuacct,cpu:/c\n0::/",
        {"memory/m:n/memory.limit_in_bytes": "7000", "memory/x/memory.limit_in_bytes": "1"}
        | {"cpu/c/cpu.cfs_quota_us": "50000", "cpu/c/cpu.cfs_period_us": "100000", "cpu/cpu.cfs_quota_us": "-1"},
        (7000, 1),
    ),
    "a container that sees only its own": ("0::/docker/id", {"memory.max": "4000", "cpu.max": "2 1"}, (4000, 2)),
    "no list of groups": (None, {"memory.max": "4000", "cpu.max": "2 1"}, (4000, 2)),
}


@pytest.mark.parametrize("name", GROUPS)
def test_the_limits_of_control_groups(name, tmp_path):
    membership, files, expected = GROUPS[name]
    for path, text in (files | ({"cgroup": membership} if membership else {})).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text + "\n")
    native = runtime(False)
    text = """define i64 @quota(ptr %folder, ptr %name) {
        %found = call fastcc i64 @"rt:group_quota"(ptr %folder, ptr %folder, ptr %name)
        ret i64 %found }"""
    needed = reachable(['@"rt:group_quota"'], native.definitions) & native.definitions.keys()
    text += "".join(native.definitions[each].defined(Linkage.LOCAL, "") for each in needed)
    _owner, (address,) = link_objects([llvm.object_file(text + native.metadata, 0)], ("quota",))
    quota = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p, ctypes.c_char_p)(address)
    expected = expected or (system.UNLIMITED,) * 2
    assert (quota(bytes(tmp_path), b"memory"), quota(bytes(tmp_path), b"cpu")) == expected
    assert system.group_memory(str(tmp_path), str(tmp_path)) == expected[0]


def test_output_that_does_not_block(engine):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    source = 'text: join(repeat("z",2e5),""); puts(text)+fputs("stderr",text); error(text)'
    process = spawn(engine, "-e", source, stdout=writer, stderr=writer)
    os.close(writer)
    chunks = []
    while chunk := os.read(reader, 1 << 14):
        chunks.append(chunk)
        time.sleep(0.002)
    os.close(reader)
    assert (process.wait(), b"".join(chunks).count(b"z")) == (1, 600_000)


@pytest.mark.parametrize("words", [["-"], ["-e", 'num(read_line(""))+num(gets)']], ids=["the program", "its input"])
def test_input_that_does_not_block(words, engine):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    process = spawn(engine, *words, stdin=reader)
    for piece in (b"1", b"0\n", b"+", b"5"):
        os.write(writer, piece)
        while process.poll() is None and any(fcntl.ioctl(reader, termios.FIONREAD, bytes(4))):
            time.sleep(0.01)
    os.close(writer)
    os.close(reader)
    assert finished(process) == (0, "15\n", "")


def test_spellings_of_one_file(engine, tmp_path):
    (tmp_path / "log").write_text("stale")
    (tmp_path / "soft").symlink_to("log")
    (tmp_path / "hard").hardlink_to(tmp_path / "log")
    names = ["log", "./log", f"../{tmp_path.name}/log", tmp_path / "log", "soft", "hard"]
    source = "".join(f'fputs("{name}",{number});' for number, name in enumerate(names)) + 'fgets("log")'
    assert run(source, engine, cwd=tmp_path) == (0, "012345\n", "")


@pytest.mark.skipif(not shutil.which("ld"), reason="it needs binutils")
def test_a_cached_program_names_the_versions_of_what_it_calls(tmp_path):
    program = load_program(decode("maths", b"exp(clock(0))+log(clock(0))+(clock(0)^0.3)"))
    (tmp_path / "library").write_bytes(
        shared_library(compile_program(program, NO_PROFILE, Target(1, is_checking=True)).objects)
    )
    dump = subprocess.run(["objdump", "-T", tmp_path / "library"], capture_output=True, text=True, check=True).stdout
    assert {"memcpy", "exp", "log", "pow"} <= set(re.findall(r"\*UND\*.*GLIBC_\S+ +(\w+)", dump))


def test_a_hard_link_to_the_compiler_keeps_the_cache(tmp_path, monkeypatch):
    (tmp_path / "package").mkdir()
    (tmp_path / "package/pass.py").write_text("one")
    monkeypatch.setattr(store, "PACKAGE", str(tmp_path / "package"))
    assert store.Store().write(b"linked", b"data")
    time.sleep(0.02)
    (tmp_path / "link").hardlink_to(tmp_path / "package/pass.py")
    assert store.Store().read(b"linked") == b"data"


def test_missing_folders_above_the_cache_are_made_private(tmp_path, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert store.Store().write(b"key", b"data")
    assert [(tmp_path / each).stat().st_mode & 0o777 for each in (".cache", ".cache/fxjit")] == [0o700] * 2


LACKING = {
    "darwin": "memfd_create sched_getaffinity",
    "linux": "confstr",
}


def elsewhere(platform, script, cache):
    """As far as can be simulated: the system has another name, and lacks those functions. This Linux has no glibc."""
    setup = f"""if True:
        import os, sys, ctypes, subprocess, uuid
        for name in {LACKING[platform].split()}:
            delattr(os, name)
        sys.platform = {platform!r}
    """
    settings = {"capture_output": True, "text": True, "env": os.environ | {"XDG_CACHE_HOME": str(cache)}}
    return subprocess.run([sys.executable, "-c", setup.rstrip() + "\n" + script], cwd=ROOT, **settings)


@pytest.mark.parametrize("platform", LACKING)
def test_other_systems_do_all_that_needs_no_native_code(platform, tmp_path):
    working = ["--interpret examples/queens.fx 4", "check examples/fib.fx", "--emit-core -e 1", "explain -e 1"]
    working += ["--interpret -e len(repeat(0,1e6))", f"--emit-core -e 1 -o {tmp_path}/core", "cache clear"]
    refused = ["-e 1", "--emit-llvm -e 1", "build -e 1 -o app", "bench -e 1"]
    script = f"from fxjit.cli import run_command\nprint([run_command(each.split()) for each in {working + refused}])"
    result = elsewhere(platform, script, tmp_path)
    assert result.stdout.splitlines()[-1] == str([0] * len(working) + [2] * len(refused)), result.stderr
    lines = result.stderr.splitlines()
    assert len(lines) == len(refused)
    assert all("needs Linux" in line and "--interpret" in line for line in lines)
    result = elsewhere(platform, "import fxjit; print(fxjit.Object('p', x=1)); fxjit.compile('x: 1')", tmp_path)
    assert (result.stdout, "needs Linux" in result.stderr.splitlines()[-1]) == ("Object('p', x=1)\n", True)


def test_no_group_in_a_pattern_is_repeated_possessively():
    """Python 3.11.2, which Debian 12 ships, matches those wrongly. Atomic groups do the same job."""
    for path in (ROOT / "fxjit").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.search(r"(?<!\\)\)[*+?]\+", node.value), path
    assert command("check", "-e", "x: 1; x + 1 // and\n + x") == (0, "", "")


def test_a_python_without_memfd_create(monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    assert command("-e", "1+1+(0*17)") == (0, "2\n", "")


@pytest.fixture
def removed_folder(tmp_path, monkeypatch):
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir(tmp_path / "gone")
    (tmp_path / "gone").rmdir()


def test_a_removed_current_folder_stops_no_run(removed_folder, tmp_path, engine):
    assert command("-e", 'fputs("../a.txt",1); fputs("../a.txt",2); fgets("../a.txt")', engine) == (0, "12\n", "")
    assert "cannot import lib.fx: No such file" in command("-e", "@lib; 1", engine).err


@needs_cc
def test_nor_does_it_stop_build_or_python(removed_folder, tmp_path):
    (tmp_path / "main.fx").write_text("6*7")
    assert command("build", "-O0", tmp_path / "main.fx", "-o", tmp_path / "app") == (0, "", "")
    assert subprocess.run([tmp_path / "app"], capture_output=True).stdout == b"42\n"
    assert fxjit.compile("x: 6*7").x == 42


def test_modules_in_the_current_folder_are_not_imported(tmp_path):
    for name in ("struct", "ctypes", "zlib", "ply"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('imported')")
    assert finished(spawn("-e", "1+1", cwd=tmp_path)) == (0, "2\n", "")


@needs_cc
def test_a_compiler_that_is_named_by_a_relative_path(tmp_path):
    (tmp_path / "mycc").write_text('#!/bin/sh\nexec cc "$@"\n')
    (tmp_path / "mycc").chmod(0o755)
    assert command("build", "-O0", "-e", "7", "-o", "app", cwd=tmp_path, env={"CC": "./mycc"}) == (0, "", "")
    assert subprocess.run([tmp_path / "app"], capture_output=True).stdout == b"7\n"


def test_a_name_that_has_lost_a_byte_names_no_other_file(tmp_path, engine):
    source = 'main: ?(a){{head(a), fputs(head(a)+".out",1), fgets(head(a))}}'
    cause = "the name is from an argument that is not UTF-8, so a byte of it has been lost"
    expected = f"{{\"caf\ufffd\",'fputs: caf\ufffd.out: {cause}','fgets: caf\ufffd: {cause}'}}\n"
    assert run(source, engine, os.fsdecode(b"caf\xe9"), cwd=tmp_path).out == expected
    assert not os.listdir(tmp_path)
    run(source, engine, "caf\ufffd", cwd=tmp_path)
    assert os.listdir(tmp_path) == ["caf\ufffd.out"]
