import ctypes
import json
import os
import re
import shutil
import subprocess

import llvmlite.binding as llvm
import pytest
from harness import ROOT, command, finished, needs_posix, run, spawn

from fxjit import __version__
from fxjit.core.files import PACKAGE, bundled
from fxjit.core.system import IS_WINDOWS

FIB = "fib: ?(n){n<2: n, n>=2: fib(n-1)+fib(n-2)}; unused: ?(x){x}; main: ?(args){fib(num(at(args,0)))}"
ECHO = "main: ?(args){args}"


def test_version_and_help():
    assert finished(spawn("--version")) == (0, f"fxjit {__version__}\n", "")
    assert "examples:" in command("--help").out


def test_options_stand_anywhere_until_two_dashes(tmp_path, engine):
    (tmp_path / "echo.fx").write_text(ECHO)
    words = ["echo.fx", "a", engine, "-5", "", "--stack-size=8M", "--", "--help", "--", "é"]
    assert command(*words, cwd=tmp_path).out == '{"a","-5","","--help","--","é"}\n'


def test_a_file_named_like_a_command_runs_after_two_dashes(tmp_path):
    (tmp_path / "bench").write_text(ECHO)
    assert command("--", "bench", "x", cwd=tmp_path).out == '{"x"}\n'
    assert run(ECHO, "bench").out == '{"bench"}\n'


def test_a_program_on_standard_input(engine):
    assert command(engine, "-", "x", stdin=ECHO).out == '{"x"}\n'


@needs_posix
def test_an_argument_that_is_not_utf8(engine):
    assert run(ECHO, engine, os.fsdecode(b"a\xff")).out == '{"a\ufffd"}\n'


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "nothing to run"),
        (["--intepret", "x.fx"], "did you mean --interpret"),
        (["x.fx", "--verbose"], "put -- first"),
        (["-e"], "needs a value"),
        (["-e", "1", "-o", "out"], "-o goes with"),
        (["-e", "1", "--json"], "goes with fxjit bench"),
        (["build", "-e", "1"], "needs -o"),
        (["build", "-e", "1", "-o", "app", "--cpu", "z80"], "native or baseline"),
        (["check"], "nothing to check"),
        (["-e", "1", "--emit-llvm", "--interpret"], "cannot be used together"),
        (["-e", "1", "--stack-size", "lots"], "such as 512M"),
        (["-e", "1", "--max-memory", "0"], "such as 512M"),
        (["-e", "1", "--encoding", "rot13"], "unknown encoding"),
        (["-e", "1", "--encoding", "idna"], "unknown encoding"),
        (["--emit-core", "-e", "1", "-o", ""], "needs a value"),
        (["bench", "-e", "1", "--timeout", "nan"], "positive number"),
        (["cache", "purge"], "cache clear"),
        (["."], "Is a directory"),
        (["1+2"], "put -e before it"),
    ],
)
def test_bad_usage(words, complaint):
    code, out, err = command(*words)
    assert (code, out) == (2, "")
    assert complaint in err


@pytest.mark.parametrize("level", ["-O0", "-O1", "-O2", "-O3"])
def test_every_level_runs(level):
    assert run(FIB, level, "20").out == "6765\n"


@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_emit_llvm_is_a_whole_readable_module(level):
    code, text, _ = run(FIB + '; print("not run")', "--emit-llvm", level)
    assert code == 0
    functions = re.findall(r"^define .*", text, re.M)
    assert '@"fib(int)"' in functions[0]
    assert "%n)" in functions[0]
    assert "unused" not in text
    assert "std:sort" not in text
    assert "not run" not in text.splitlines()
    module = llvm.parse_assembly(text)
    module.verify()
    needed = [each.name for each in module.functions if each.is_declaration and not each.name.startswith("llvm.")]
    libraries = [ctypes.CDLL(each) for each in (["ucrtbase", "kernel32"] if IS_WINDOWS else ["libm.so.6"])]
    assert all(any(hasattr(each, name) for each in libraries) for name in needed)


def specialised(source, name):
    """The usual path of the first optimised function whose name starts so."""
    text = run(source, "--emit-llvm").out
    return re.search(rf'^define [^\n]*@"{re.escape(name)}.*?^}}', text, re.M | re.S).group()


def test_a_tail_loop_on_numbers_is_a_jump_without_calls():
    body = specialised('sum_to: ?(i,n,x){i<n: sum_to(i+1,n,x+(i/2)), i>=n: x}; sum_to(0,num("9"),0)', "sum_to(")
    assert "fadd" in body
    assert "call fastcc" not in body


def test_a_loop_that_sets_a_list_is_vectorised():
    source = 'twice: ?(xs){for(0,len(xs),xs,?(xs,i){set(xs,i,at(xs,i)*1.5)})}; twice(repeat(0.5,num("9")))'
    assert re.search(r"fmul <(vscale x )?\d+ x double>", specialised(source, "std:_for("))


def test_emit_asm_and_core():
    assert '"fib(int)":' in run(FIB, "--emit-asm").out
    core = run(FIB, "--emit-core").out
    assert "(n >= 2): (fib((n - 1)) + fib((n - 2)))" in core
    assert "_num+_num: ?(x, y){__add(x, y)};" in core


def test_emit_to_a_file(tmp_path):
    (tmp_path / "fib.fx").write_text(FIB)
    assert command("--emit-core", "fib.fx", "-o", "fib.core", cwd=tmp_path) == (0, "", "")
    assert "fib: ?(n)" in (tmp_path / "fib.core").read_text()
    assert command("--emit-core", "fib.fx", "-o", "fib.fx", cwd=tmp_path).code == 2
    assert command("--emit-core", "-e", "@fib; 1", "-o", "fib.fx", cwd=tmp_path).code == 2
    assert command("--emit-core", "-e", "(", "-o", "fib.fx", cwd=tmp_path).code == 2
    failed = command("--emit-core", "fib.fx", "-o", "no/folder", cwd=tmp_path)
    assert (failed.code, failed.err) == (1, "fxjit: error: cannot write to no/folder: No such file or directory\n")
    assert sorted(os.listdir(tmp_path)) == ["fib.core", "fib.fx"]
    assert (tmp_path / "fib.fx").read_text() == FIB


def test_bench_compares_the_engines():
    code, out, err = command("bench", "-e", FIB, "15")
    assert code == 0
    assert [line.split()[0] for line in out.splitlines()] == ["compile", "native", "interpreter", "speed-up", "outputs"]
    assert "agree" in out
    assert "interpreting" in err


def test_bench_gives_both_engines_the_input():
    figures = json.loads(command("bench", "--json", "-e", '?(text){text="abc": 1}(gets)', stdin="abc").out)
    assert figures["outputs_agree"] is True
    assert figures["exit_code"] == 0
    assert figures["speedup"] == figures["interpreter_seconds"] / figures["native_seconds"]


def test_bench_gives_up_on_the_interpreter():
    code, out, _ = command("bench", "--timeout", "0.1", "-e", FIB, "35")
    assert code == 0
    assert re.search(r"speed-up +more than [\d.]+×", out)


def test_bench_reports_outputs_that_differ():
    code, out, err = command("bench", "-e", "clock(0)")
    assert code == 1
    assert "DIFFER" in out
    assert "output line 1 differs" in err


@needs_posix
def test_without_docstrings_a_cache_or_a_writable_install(tmp_path):
    site = tmp_path / "site"
    for source, target in [(PACKAGE, ""), (bundled("runtime"), "runtime"), (bundled("stdlib"), "stdlib")]:
        shutil.copytree(
            source, site / "fxjit" / target, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True
        )
    shutil.copy(ROOT / "examples/fib.fx", tmp_path)
    subprocess.run(["chmod", "-R", "a-w", tmp_path], check=True)
    before = sorted(tmp_path.rglob("*"))
    variables = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": "/dev/null/none", "PATH": ""}
    for engine in ("--interpret", "-O1"):
        process = spawn(engine, "fib.fx", "10", python_options=["-OO", "-B"], cwd=tmp_path, env=variables)
        assert finished(process) == (0, "55\n", "")
    assert sorted(tmp_path.rglob("*")) == before
    subprocess.run(["chmod", "-R", "u+w", tmp_path], check=True)


def imports(*words):
    err = finished(spawn(*words, python_options=["-X", "importtime"])).err
    return {line.split("|")[-1].strip() for line in err.splitlines()}


def test_the_interpreter_needs_nothing_of_the_native_side():
    loaded = imports("--interpret", "-e", "1")
    assert "fxjit.interpreter" in loaded
    assert not loaded & {"llvmlite", "fxjit.specialize", "fxjit.codegen"}


@pytest.mark.skipif(
    not (IS_WINDOWS or shutil.which("ld")), reason="without a linker a cached program is loaded by LLVM"
)
def test_a_cached_run_needs_no_compiler():
    assert {"llvmlite", "ply"} <= imports("-e", "41+1")
    assert not imports("-e", "41+1") & {"llvmlite", "ply", "fxjit.frontend", "dataclasses"}
